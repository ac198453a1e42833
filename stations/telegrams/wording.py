"""An event in words, for reports of imports, the log and the pages."""

from engine.messages import Message
from engine.messages import Message as _
from ground.labels import CLASS_LABELS
from imports.formats.telegrams import EventState, Hypocentre
from imports.registry import Label
from stations.models import TelegramEvent


def magnitude_of(hypocentre: Hypocentre) -> Message:
    if hypocentre.magnitude is not None:
        size = f"{hypocentre.magnitude_type} {hypocentre.magnitude:.1f}"
        return Message("%(size)s", size=size)
    return _("over M8") if hypocentre.is_over_m8 else _("magnitude unknown")


def depth_of(hypocentre: Hypocentre) -> Message:
    if hypocentre.depth_km is None:
        return _("depth unknown")
    if hypocentre.depth_km == 0:
        return _("very shallow")
    return _("%(km)s km deep", km=f"{hypocentre.depth_km:g}")


def describe(event: TelegramEvent, state: EventState) -> Message:
    """One line: what is known of the event now."""
    parts = [_("[Drill]")] if event.is_drill else []
    if state.is_cancelled:
        parts.append(_("JMA has cancelled all that it told."))
    elif hypocentre := state.hypocentre:
        size, depth = magnitude_of(hypocentre), depth_of(hypocentre)
        parts.append(
            _("%(name)s, %(size)s, %(depth)s.", name=hypocentre.name, size=size, depth=depth)
        )
    else:
        parts.append(_("No hypocentre has been told."))
    if state.max_class:
        parts.append(_("Highest class: %(name)s.", name=Label(CLASS_LABELS[state.max_class])))
    if state.stations:
        silent = len(state.silent_stations)
        counts = {"count": f"{len(state.stations) - silent:,}", "silent": f"{silent:,}"}
        parts.append(_("Stations: %(count)s, and silent: %(silent)s.", **counts))
    if state.cancelled_kinds and not state.is_cancelled:
        parts.append(_("Cancelled by JMA: %(kinds)s.", kinds=", ".join(state.cancelled_kinds)))
    if event.continued_as:
        parts.append(_("JMA went on with it as %(code)s.", code=event.continued_as.code))
    values = {f"part{number}": part for number, part in enumerate(parts)}
    template = " ".join(["%(code)s:", *(f"%({name})s" for name in values)])
    return Message(template, code=event.code, **values)
