"""What the home page shows: the way of working with its next step, setting up, and recent work."""

from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from config.backups.page import storage_warnings
from config.setting_up.section import SettingUp
from core.jobs import worker_is_alive
from ground.models import GroundModel, Office
from imports.misreading_admin import open_misreadings
from imports.models import Import
from scenarios.models import Run
from scenarios.models.study import Edition, Study

_STUDIES_SHOWN, _RUNS_SHOWN = 5, 10
_REPORTS, _RESIDENTS_MAPS = ("pdf", "docx"), ("sheet", "web")  # the names of their formats


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    done: bool
    action: str
    url: str  # blank until the steps before it allow it
    permission: str = "scenarios.view_study"


def _study_in_hand(office: Office, newest: list[Study]) -> Study | None:
    """The newest study of the office's area. Until that is set any will do, as the sample's."""
    if office.is_set:
        return Study.objects.filter(area_codes=office.area_codes).first()
    return next(iter(newest), None)


def _has_made(edition: Edition | None, formats: tuple[str, ...]) -> bool:
    made = {"format__in": formats, "status": Edition.Status.DONE}
    return bool(edition and edition.exports.filter(**made).exists())


def _steps(setup: SettingUp, study: Study | None) -> list[Step]:
    edition = study.standing_edition() if study else None
    results_url = edition.get_absolute_url() if edition else ""
    # A study on the sample's data can be looked at, but it doesn't stand for the office's own.
    is_on_sample = bool(edition and edition.runs.filter(uses_sample=True).exists())
    is_own = setup.office.is_set and not is_on_sample
    return [
        Step(
            _("Set up"),
            _("Choose the prefecture, and import the files listed for it."),
            setup.can_compute,
            _("See the files to import"),
            "?setup=open#setting-up" if setup.office.is_set and not setup.is_open else "",
            "imports.view_import",
        ),
        Step(
            _("Choose earthquakes"),
            _("Compare the faults nearby, and make a study of some."),
            bool(study and is_own),
            _("Choose earthquakes on the map"),
            reverse("admin:scenarios_fault_choose") if setup.can_compute else "",
            "scenarios.view_fault",
        ),
        Step(
            _("Compute the study"),
            _("Read the earthquakes side by side, and each municipality's worst."),
            bool(edition and is_own),
            _("Open the study"),
            study.get_absolute_url() if study else "",
        ),
        Step(
            _("Make the report"),
            _("For the committee: a PDF, a Word file to edit, and a workbook."),
            is_own and _has_made(edition, _REPORTS),
            _("Go to the report"),
            results_url,
        ),
        Step(
            _("Tell the residents"),
            _("An A3 sheet for each municipality, and a map for your web site."),
            is_own and _has_made(edition, _RESIDENTS_MAPS),
            _("Go to the residents' maps"),
            results_url,
        ),
    ]


def home_context(request: HttpRequest) -> dict[str, Any]:
    setup = SettingUp.of(request, Office.current())
    may = request.user.has_perm
    newest = Study.objects.prefetch_related("editions")[:_STUDIES_SHOWN]
    studies = list(newest) if may("scenarios.view_study") else []
    steps = _steps(setup, _study_in_hand(setup.office, studies))
    # A study's runs are reached through it.
    runs = Run.objects.brief().filter(archived=False, edition_entry=None)
    return {
        "worker_is_alive": worker_is_alive(),
        "storage_warnings": storage_warnings(),
        "misread_imports": open_misreadings(request),
        "setup": setup,
        "has_sample": GroundModel.objects.filter(is_sample=True).exists,  # asked only if shown
        "import_opts": Import._meta,
        "most_files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        "steps": steps,
        "next_step": next((step for step in steps if not step.done), None),
        "studies": [(study, next(iter(study.editions.all()), None)) for study in studies],
        "recent_runs": runs[:_RUNS_SHOWN] if may("scenarios.view_run") else None,
    }
