"""A finished edition against its study as it is today."""

from django.utils.translation import gettext as _

from engine.messages import Refusal
from scenarios.models.study import Edition
from scenarios.runs.rerun import changes_since
from scenarios.studies.running import scenarios_of


def changes_since_edition(edition: Edition) -> list[str]:
    """The labels of what a new edition would not have in common with this one."""
    try:
        today = scenarios_of(edition.study)
    except Refusal:
        return [_("Inputs that are now missing")]
    entries = list(edition.entries.select_related("run"))
    labels = []
    if [(e.name, e.run.scenario_id) for e in entries] != [(m.name, s.pk) for m, s in today]:
        labels.append(_("Earthquakes of the study"))
    if (edition.study_name, edition.purpose) != (edition.study.name, edition.study.purpose):
        labels.append(_("Name or purpose"))
    runs = {entry.run.scenario_id: entry.run for entry in entries}
    for _member, scenario in today:
        if run := runs.get(scenario.pk):
            labels += changes_since(run, scenario)
    return list(dict.fromkeys(labels))
