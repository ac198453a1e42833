"""Which observations an earlier import's files would now give otherwise."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from django.db import transaction

from engine.messages import Message as _
from imports.formats.observed.entries import Observed
from imports.formats.reading import Reading
from imports.models import Change, Import
from imports.registry import Label, Misread
from imports.rereading import changes_since
from stations.models import Observation

Values = dict[str, Any]

_NO_VALUES: Values = {"pgv_cm_s": None, "pga_cm_s2": None, "intensity": None, "intensity_class": ""}


def _values_now(save: Callable[[], object], job: Import, rows: Any) -> dict[int, Values]:
    """What the rows would hold if the import were stored again. Nothing is left changed."""
    edited = Change.objects.filter(subject_table=Observation._meta.db_table).values("subject_id")
    with transaction.atomic():
        # These have nothing but what the import gave them, and it may now give less.
        rows.filter(origin=job).exclude(pk__in=edited).update(**_NO_VALUES)
        save()
        values = {row.pop("pk"): row for row in rows.values("pk", *_NO_VALUES)}
        transaction.set_rollback(True)
    return values


def _text(value: float | str | None) -> str:
    return f"{value:.4g}" if isinstance(value, float) else value or "—"


def _difference(observation: Observation, changed: Values) -> _:
    parts = [
        _(
            "%(name)s %(was)s → %(now)s",
            name=Label(Observation._meta.get_field(name).verbose_name),  # type: ignore[union-attr]
            was=_text(getattr(observation, name)),
            now=_text(value),
        )
        for name, value in changed.items()
    ]
    return reduce(
        lambda first, second: _("%(first)s, %(second)s", first=first, second=second), parts
    )


def _correct(observation: Observation, changed: Values, job: Import) -> None:
    Observation.objects.filter(pk=observation.pk).update(origin=job, **changed)


def compare_with_stored(
    save: Callable[[Observed, Import, Reading], object],
    observed: Observed,
    job: Import,
    reading: Reading,
) -> list[Misread]:
    """Each observation that `save` would now store otherwise, but for values changed since."""
    earthquakes = set(Observation.objects.filter(origin=job).values_list("earthquake", flat=True))
    if not earthquakes:
        return []
    rows = Observation.objects.filter(earthquake__in=earthquakes)
    now = _values_now(lambda: save(observed, job, reading), job, rows)
    changed_since = defaultdict(set)
    for pk, after in changes_since(job, Observation).values_list("subject_id", "after"):
        changed_since[pk].update(after)
    found = []
    for observation in rows.select_related("earthquake", "station").order_by("pk"):
        changed = {
            name: value
            for name, value in now.get(observation.pk, {}).items()
            if value != getattr(observation, name)
            and name not in changed_since.get(observation.pk, ())
        }
        # A row that a later import or a person added, and nobody has changed, was never this one's.
        if changed and (observation.origin_id == job.pk or observation.pk in changed_since):
            found.append(
                Misread(
                    observation,
                    _difference(observation, changed),
                    partial(_correct, observation, changed),
                )
            )
    return found
