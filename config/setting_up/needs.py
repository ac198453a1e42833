"""What the office needs, kind by kind. Each is judged by the data that a new run would take."""

import re
from dataclasses import astuple, dataclass, field

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from config.setting_up import downloads
from config.setting_up.downloads import Download
from config.setting_up.land import Land, State, state_of_all
from engine.mesh import Box
from ground.geometry import box_polygon
from ground.models import BuildingStock, CountBlock, Counts, Facility, GroundModel, Population
from ground.office_area import is_in_area
from imports.formats.exposure.facility_kinds import SHELTER
from scenarios.consequences.exposure import SAMPLE_FACILITIES, newest_data
from scenarios.models import Fault
from stations.models import Station

STATE_LABELS = {
    State.THERE: gettext_lazy("Imported"),
    State.PART: gettext_lazy("Partly there"),
    State.SAMPLE: gettext_lazy("Sample only"),
    State.MISSING: gettext_lazy("Not imported"),
}
_FAULTS_AROUND_DEG = 1.0  # about 100 km
_MANY_FILES = 8  # beyond so many, one file of all Japan is less work
_NAMES_SHOWN = 5
_JMA_STATION_CODE = "^[0-9]{7}$"


@dataclass(frozen=True)
class Need:
    kind: str  # of import
    title: str
    purpose: str
    state: State
    found: str = ""  # what is there, in words
    files: list[Download] = field(default_factory=list)  # all that the area needs
    files_there: list[Download] = field(default_factory=list)  # of those, while others are not
    instead: Download | None = None  # one file that serves for them all
    page_url: str = ""  # the publisher's; blank for the office's own data
    meshes: dict[int, State] = field(default_factory=dict)
    is_required: bool = False

    @property
    def state_label(self) -> str:
        return str(STATE_LABELS[self.state])


def _or_sample(state: State, is_sample: bool) -> State:
    return State.SAMPLE if is_sample and state != State.MISSING else state


def _lacking(meshes: dict[int, State]) -> str:
    return ", ".join(str(mesh) for mesh, state in meshes.items() if state != State.THERE)


def _ground(land: Land, model: GroundModel | None) -> Need:
    meshes = land.cover(model.blocks.values_list("block", flat=True) if model else ())
    if is_sample := bool(model and model.is_sample):
        # The sample's reaches into its neighbours' meshes, but serves only its own municipalities.
        serves = not land.codes_lacking and State.MISSING not in meshes.values()
        meshes = dict.fromkeys(meshes, State.SAMPLE if serves else State.MISSING)
    state = state_of_all(meshes.values())
    # Files of another version would start another ground model, and not complete this one.
    edition = re.fullmatch(r"J-SHIS (V\d)", model.name) if model and state == State.PART else None
    files = {
        mesh: downloads.ground(mesh, edition[1] if edition else downloads.NEWEST_GROUND)
        for mesh in meshes
    }
    found = model.name if model and not is_sample and state != State.MISSING else ""
    if state == State.PART:
        found = _("“%(name)s” lacks all or part of these meshes: %(meshes)s.") % {
            "name": found,
            "meshes": _lacking(meshes),
        }
    return Need(
        "ground",
        _("Surface ground (J-SHIS)"),
        _("It decides how much each place amplifies the shaking."),
        state,
        found,
        files=list(files.values()),
        files_there=[files[mesh] for mesh in meshes if edition and meshes[mesh] == State.THERE],
        instead=downloads.national_ground() if len(files) > _MANY_FILES else None,
        page_url=downloads.JSHIS_PAGE,
        meshes=meshes,
        is_required=True,
    )


def _boundaries(land: Land) -> Need:
    state = State.PART if land.codes_lacking else State.THERE
    return Need(
        "municipalities",
        _("Municipal boundaries (MLIT)"),
        _("They assign each cell to its municipality."),
        _or_sample(state, any(t.is_sample for t in land.towns)) if land.towns else State.MISSING,
        _("Municipalities: %(count)s.") % {"count": len(land.towns)} if land.towns else "",
        files=list(map(downloads.boundaries, land.prefectures)),
        page_url=downloads.BOUNDARIES_PAGE,
        is_required=True,
    )


def _faults(land: Land) -> Need:
    west, south, east, north = astuple(land.box)
    reach = _FAULTS_AROUND_DEG
    around = box_polygon(Box(west - reach, south - reach, east + reach, north + reach))
    near = Fault.objects.filter(footprint__bboverlaps=around)
    state, found = State.MISSING, ""
    if near.exclude(published_probabilities=[]).exists():
        state, found = State.THERE, _("Faults: %(count)s.")
    elif near.exists():
        state = State.PART
        found = _("Faults: %(count)s. Those nearby lack J-SHIS's 30-year probabilities.")
    return Need(
        "faults",
        _("Faults and their activity (J-SHIS)"),
        _("The earthquakes to choose from, with their 30-year probabilities."),
        state,
        found and found % {"count": f"{Fault.objects.count():,}"},
        files=[downloads.faults()],
        page_url=downloads.JSHIS_PAGE,
        is_required=True,
    )


def _meshes_with(counts: Counts | None, land: Land) -> dict[int, State]:
    blocks = CountBlock.objects.filter(**{counts.BLOCK_OWNER: counts.pk}) if counts else None
    return land.cover(
        [] if blocks is None else blocks.values_list("block", flat=True), has_gaps=True
    )


def _is_whole_census(people: Population, land: Land) -> bool:
    """Whether each prefecture's own file was imported. A mesh that it lacks has no residents."""
    names = " ".join(filter(None, people.imports.values_list("files__name", flat=True)))
    return all(re.search(rf"tblT\d+[SHQ]{code}\b", names) for code in land.prefectures)


def _population(land: Land, on_sample: bool) -> Need:
    people = newest_data(Population, on_sample, is_daytime=False)
    meshes = _meshes_with(people, land)
    if people and people.is_sample:
        serves = State.THERE in meshes.values() and not land.codes_lacking
        meshes = dict.fromkeys(meshes, State.SAMPLE if serves else State.MISSING)
    elif people and _is_whole_census(people, land):
        meshes = dict.fromkeys(meshes, State.THERE)
    state = state_of_all(meshes.values())
    found = people.name if people and state in (State.THERE, State.PART) else ""
    if state == State.PART:
        found = _(
            "“%(name)s” has nobody in these meshes: %(meshes)s. Any residents there are left out."
        ) % {"name": found, "meshes": _lacking(meshes)}
    return Need(
        "population",
        _("Population by mesh (e-Stat)"),
        _("For the people in each class of intensity, casualties and evacuees."),
        state,
        found,
        files=list(map(downloads.population, land.prefectures)),
        page_url=downloads.CENSUS_PAGE,
        meshes=meshes,
    )


def _stock_state(stock: BuildingStock, land: Land) -> tuple[State, str]:
    if stock.by != "municipality_code":
        is_here = State.THERE in _meshes_with(stock, land).values()
        return (State.THERE, stock.name) if is_here else (State.MISSING, "")
    listed = [code for code, amounts in stock.zones if amounts]
    lacking = [town.name for town in land.towns if not is_in_area(town.code, listed)]
    if len(lacking) == len(land.towns):
        is_here = not land.towns and any(is_in_area(code, land.area_codes) for code in listed)
        return (State.THERE, stock.name) if is_here else (State.MISSING, "")
    if not lacking:
        return State.THERE, stock.name
    names = ", ".join(lacking[:_NAMES_SHOWN]) + ("…" if lacking[_NAMES_SHOWN:] else "")
    text = _("“%(name)s” lacks %(count)s of the municipalities: %(names)s")
    return State.PART, text % {"name": stock.name, "count": len(lacking), "names": names}


def _buildings(land: Land, on_sample: bool) -> Need:
    stock = newest_data(BuildingStock, on_sample)
    state, found = _stock_state(stock, land) if stock else (State.MISSING, "")
    is_sample = bool(stock and stock.is_sample)
    return Need(
        "buildings",
        _("Buildings (the office's own)"),
        _("For collapse and casualties: the tax roll, or a table by structure and era."),
        _or_sample(state, is_sample),
        "" if is_sample else found,
    )


def _shelters(land: Land, on_sample: bool) -> Need:
    shelters = Facility.objects.filter(kind=SHELTER)
    count = land.count(shelters.exclude(list_name=SAMPLE_FACILITIES))
    has_sample = on_sample and not land.codes_lacking and land.count(shelters)
    return Need(
        "facilities",
        _("Shelters (GSI)"),
        _("For the residents' maps. A list of your own with capacities also gives the shortfall."),
        State.THERE if count else State.SAMPLE if has_sample else State.MISSING,
        _("Shelters: %(count)s.") % {"count": f"{count:,}"} if count else "",
        files=list(map(downloads.shelters, land.prefectures)),
        page_url=downloads.SHELTERS_PAGE,
    )


def _stations(land: Land) -> Need:
    count = land.count(Station.objects.filter(code__regex=_JMA_STATION_CODE, closed_at=None))
    return Need(
        "stations",
        _("Intensity stations (JMA)"),
        _("They place the intensities in JMA's telegrams after an earthquake."),
        State.THERE if count else State.MISSING,
        _("Stations: %(count)s.") % {"count": f"{count:,}"} if count else "",
        files=[downloads.stations()],
        page_url=downloads.STATIONS_PAGE,
    )


def needs_of(land: Land) -> list[Need]:
    """Every need, with those that shaking can't do without first."""
    ground = GroundModel.objects.first()
    on_sample = bool(ground and ground.is_sample)
    return [
        *(_ground(land, ground), _boundaries(land), _faults(land)),
        *(_population(land, on_sample), _buildings(land, on_sample), _shelters(land, on_sample)),
        _stations(land),
    ]
