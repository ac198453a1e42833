"""A ShakeMap's rupture as a fault, and an imported fault as an earthquake's rupture."""

from engine import scaling
from engine.corners import mean_depth_km, source_from_corners
from engine.magnitude import mw_from_mj
from engine.messages import Message
from engine.messages import Message as _
from engine.sources import EventType, Source, stray_planes
from ground.labels import EVENT_TYPE_LABELS
from imports.formats import values
from imports.formats.faults import FaultRecord
from imports.formats.faults.shakemap import RuptureRecord
from imports.formats.reading import Place, Reading
from imports.registry import Label
from scenarios.faults.ruptures import NEAR_KM, code_for, distance_km, set_rupture
from scenarios.models import Fault, Rupture
from stations.models import Earthquake
from stations.store import UNKNOWN_EARTHQUAKE

_ONLY_ONE = _("An earthquake has one rupture, but these files hold several. Import one of them.")
_OTHER_EARTHQUAKE_KM = 200.0
_CREDIT = "ShakeMap: "


def named_earthquake(reading: Reading) -> Earthquake | None:
    """Return the earthquake that the import's option gives, if it gives one."""
    if not (code := reading.options.get("earthquake")):
        return None
    earthquake = Earthquake.objects.filter(code=values.code(code)).first()
    return earthquake or reading.abort(Place(value=code), UNKNOWN_EARTHQUAKE)


def _code(rupture: RuptureRecord, earthquake: Earthquake | None) -> str:
    if rupture.hypocentre:
        return f"point-{rupture.event_id}"
    return code_for("rupture", earthquake) if earthquake else f"rupture-{rupture.event_id}"


def _known_type(code: str, earthquake: Earthquake | None) -> EventType | None:
    """Return the earthquake's type, or else the one that staff gave the rupture's last version."""
    if earthquake and earthquake.event_type:
        return EventType(earthquake.event_type)
    earlier = Fault.objects.filter(code=code, type_is_guessed=False).only("event_type").first()
    return EventType(earlier.event_type) if earlier else None


def _as_fault(
    rupture: RuptureRecord, earthquake: Earthquake | None, reading: Reading
) -> FaultRecord:
    """Return the rupture as a fault, with what the file lacks taken from the earthquake."""
    if not (magnitude := rupture.mw or (earthquake and (earthquake.mw or earthquake.mj))):
        reading.abort(
            rupture.place,
            _(
                "This rupture states no magnitude. Choose its earthquake (--earthquake CODE), "
                "which must have one."
            ),
        )
    point, code = rupture.hypocentre, _code(rupture, earthquake)
    known_type = event_type = _known_type(code, earthquake)
    if not event_type:
        depth_km = point.depth_km if point else mean_depth_km(rupture.parts)
        event_type = scaling.likely_type(magnitude, depth_km)
        message = _(
            "The file gives no earthquake type, so it was guessed from the depth and the "
            "magnitude: %(type)s. If that is wrong, correct it on the fault's page.",
            type=Label(EVENT_TYPE_LABELS[event_type]),
        )
        reading.warn(rupture.place, message)
    mw = rupture.mw or (earthquake and earthquake.mw) or mw_from_mj(magnitude, event_type)
    if point:
        message = _(
            "This file has only a hypocentre: USGS has published no plane for the earthquake. "
            "It was stored as a point source, and is no earthquake's rupture."
        )
        reading.warn(rupture.place, message)
        source = Source(mw, event_type, points=(point,))
        return FaultRecord(
            code, rupture.title or code, source, rupture.place, type_is_guessed=not known_type
        )
    name = (earthquake and earthquake.name) or rupture.title or code
    source = source_from_corners(rupture.parts, mw, event_type)
    for _index, message in stray_planes(source.planes):
        reading.warn(rupture.place, message)
    return FaultRecord(
        code, name, source, rupture.place, from_corners=True, type_is_guessed=not known_type
    )


def as_faults(
    ruptures: list[RuptureRecord], earthquake: Earthquake | None, reading: Reading
) -> dict[FaultRecord, RuptureRecord]:
    """Return each rupture under the fault that it makes. One that is given twice counts once."""
    by_code: dict[str, tuple[FaultRecord, RuptureRecord]] = {}
    for rupture in ruptures:
        record = _as_fault(rupture, earthquake, reading)
        first, _rupture = by_code.setdefault(record.code, (record, rupture))
        if first.source != record.source:
            reading.abort(record.place, _ONLY_ONE)
    return dict(by_code.values())


def note_reference(record: FaultRecord, rupture: RuptureRecord) -> None:
    """Put the rupture's reference in the notes of the fault that it was just stored as."""
    fault = Fault.objects.only("notes").get(code=record.code)
    # Staff's own lines stay, and the reference of an earlier version of the rupture goes.
    own = [line for line in fault.notes.splitlines() if not line.startswith(_CREDIT)]
    credit = [_CREDIT + rupture.reference] if rupture.reference else []
    fault.notes = "\n".join(credit + own)
    fault.save(update_fields=["notes"])


def attach(earthquake: Earthquake, record: FaultRecord, reading: Reading) -> Message:
    """Make a fault that was just stored the earthquake's rupture, and say so."""
    fault = Fault.objects.get(code=record.code)
    gap_km = distance_km(earthquake, fault.source())
    far = _(
        "This rupture lies %(km)s km from the hypocentre of %(earthquake)s. "
        "Check that it is that earthquake's.",
        km=f"{gap_km:,.0f}",
        earthquake=earthquake.code,
    )
    if gap_km > _OTHER_EARTHQUAKE_KM:
        reading.refuse(record.place, far)
    elif gap_km > NEAR_KM:
        reading.warn(record.place, far)
    if other := Rupture.objects.filter(earthquake=earthquake).exclude(fault=fault).first():
        message = _(
            "The earthquake's rupture was %(fault)s until now. Earlier runs keep that.",
            fault=str(other),
        )
        reading.warn(record.place, message)
    set_rupture(earthquake, fault)
    return _(
        "The fault %(fault)s is now the rupture of the earthquake %(earthquake)s.",
        fault=fault.code,
        earthquake=str(earthquake),
    )
