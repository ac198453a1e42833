"""The home page's section on setting up: the checklist, its map, and the files last dropped."""

from dataclasses import astuple, dataclass
from datetime import timedelta
from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from config.setting_up.downloads import Download
from config.setting_up.land import Land, State
from config.setting_up.needs import STATE_LABELS, Need, needs_of
from ground.first_meshes import first_mesh_box
from ground.models import Office
from ground.office_area import outlines_url
from ground.prefectures import PREFECTURE_CODES, prefecture_name
from imports.effects import ONLY_ADDS
from imports.forms import UploadForm
from imports.models import Import
from imports.registry import ANY_KIND

_DROP_SHOWN_FOR = timedelta(days=1)
# Lightness tells them apart as well as hue does, and each mesh is labelled in words too.
_COLOURS = {State.THERE: "#3aa79a", State.PART: "#f6c453", State.MISSING: "#c8401e"}


def _last_drop(request: HttpRequest) -> Import | None:
    """The import of the files that this user last dropped, unless they have imported since."""
    recent = Import.objects.filter(
        created_by=request.user, created_at__gt=timezone.now() - _DROP_SHOWN_FOR
    )
    last: Import | None = recent.exclude(report__has_key="part_of").defer("listing").first()
    return last if last and last.options.get(ONLY_ADDS) else None


def _mesh_json(mesh: int, needs: list[Need]) -> dict[str, Any]:
    states = {need.kind: need.meshes[mesh] for need in needs if need.meshes}
    names = {"ground": _("Ground"), "population": _("Population")}
    lacking = [names[kind] for kind, state in states.items() if state != State.THERE]
    state = State.PART if lacking else State.THERE
    if states["ground"] in (State.MISSING, State.SAMPLE):
        state = State.MISSING
    return {
        "code": mesh,
        "extent": astuple(first_mesh_box(mesh)),
        "colour": _COLOURS[state],
        "label": _("Lacks: %(kinds)s") % {"kinds": " / ".join(lacking)} if lacking else "✓",
        "rows": [(names[kind], STATE_LABELS[state]) for kind, state in states.items()],
    }


def _map_json(land: Land, needs: list[Need]) -> dict[str, Any]:
    labels = {
        State.MISSING: _("No ground yet"),
        State.PART: _("Something is missing"),
        State.THERE: _("Ground and population are there"),
    }
    return {
        "meshes": [_mesh_json(mesh, needs) for mesh in land.meshes],
        "townsUrl": outlines_url(land.area_codes) if land.towns else None,
        "legend": {
            "title": _("First-level meshes"),
            "entries": [(_COLOURS[state], label) for state, label in labels.items()],
        },
    }


@dataclass(frozen=True)
class SettingUp:
    office: Office
    needs: list[Need]
    map: dict[str, Any] | None
    drop: Import | None
    is_asked_for: bool

    @classmethod
    def of(cls, request: HttpRequest, office: Office) -> "SettingUp":
        drop, is_asked_for = _last_drop(request), "setup" in request.GET
        if not office.is_set:
            return cls(office, [], None, drop, is_asked_for)
        land = Land(office.area_codes)
        needs = needs_of(land)
        return cls(office, needs, _map_json(land, needs), drop, is_asked_for)

    @property
    def can_compute(self) -> bool:
        """Whether there is enough to compute shaking, if only the sample's."""
        required = (need for need in self.needs if need.is_required)
        return self.office.is_set and all(need.state != State.MISSING for need in required)

    @property
    def uses_sample(self) -> bool:
        return any(need.state == State.SAMPLE for need in self.needs if need.is_required)

    @property
    def count_there(self) -> int:
        return sum(need.state == State.THERE for need in self.needs)

    @property
    def is_open(self) -> bool:
        """It is folded away once the work can go on, unless dropped files need attention."""
        drop = self.drop
        is_waiting = bool(drop and (drop.is_unfinished or drop.dry_run or drop.error))
        return self.is_asked_for or is_waiting or self.uses_sample or not self.can_compute

    @property
    def files_to_get(self) -> list[Download]:
        lacking = (need for need in self.needs if need.state != State.THERE)
        return [file for need in lacking for file in need.files if file not in need.files_there]

    @property
    def prefectures(self) -> list[tuple[str, str]]:
        return [(code, prefecture_name(code)) for code in PREFECTURE_CODES]

    @property
    def upload_form(self) -> UploadForm:
        return UploadForm(ANY_KIND)
