"""Imports of borehole logs."""

from dataclasses import replace
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy

from core.history import acting_as
from engine.messages import Message as _
from engine.site.borehole import Log
from ground.models import Borehole
from imports.formats.boreholes import BoreholeRecord, plain, read_boreholes, recognises
from imports.formats.reading import Reading
from imports.models import Import
from imports.registry import Kind, Misread, Recognition, Saved, Template
from imports.rereading import changes_since, read_kept_files


def _facts(record: BoreholeRecord, reading: Reading) -> dict[str, Any]:
    """Return the fields that follow from a log, and warn of what it can't support."""
    log = record.log
    if depths_m := log.depths_below_bottom_m():
        message = _(
            "Data at %(depths)s m lie below the bottom of the hole, at %(bottom)s m, and were not "
            "used. Check them for a misprint.",
            depths=", ".join(f"{depth_m:g}" for depth_m in depths_m[:5]),
            bottom=f"{log.bottom_m:g}",
        )
        reading.warn(record.place, message)
    if unmade := sum(not test.was_made for test in log.tests):
        message = _(
            "Rows with no blows and no penetration were taken as no test: %(count)s.", count=unmade
        )
        reading.warn(record.place, message)
    if reason := log.why_no_avs30():
        reading.warn(record.place, reason)
    basis, profile = log.best()
    return {
        "log": log.to_json(),
        "depth_m": log.depth_m,
        "known_to_m": profile[-1].bottom_m if profile else 0,
        "avs30_m_s": log.supported_avs30_m_s(),
        "avs30_basis": "none" if reason else basis,
    }


def _namesakes(record: BoreholeRecord) -> QuerySet[Borehole]:
    """The stored holes that have a record's name and position."""
    return Borehole.objects.filter(name=record.name, lat_deg=record.lat_deg, lon_deg=record.lon_deg)


def _stored_as(record: BoreholeRecord, taken: set[int], reading: Reading) -> Borehole | None:
    """Return the stored hole that has this log, and that no other record has `taken`."""
    namesakes = list(_namesakes(record))
    same = [
        hole
        for hole in namesakes
        if (hole.elevation_m, hole.column().essence()) == (record.elevation_m, record.log.essence())
    ]
    if record.name and namesakes and not same:
        message = _(
            "Borehole #%(number)s has this name and position, but another log. Both are kept. If "
            "this one corrects it, enter a reason to leave that one out.",
            number=namesakes[-1].pk,
        )
        reading.warn(record.place, message)
    free = (hole for hole in same if hole.pk not in taken)
    return min(free, key=lambda hole: hole.file_name != record.file_name, default=None)


def _store(hole: Borehole, record: BoreholeRecord, facts: dict[str, Any], job: Import) -> Borehole:
    """Make a new or stored hole what the record says."""
    placed = {
        n: getattr(record, n) for n in ("name", "lat_deg", "lon_deg", "elevation_m", "file_name")
    }
    for name, value in (placed | facts | {"origin": job}).items():
        setattr(hole, name, value)
    hole.save()
    return hole


def _with_water_and_tests(log: Log, other: Log) -> Log:
    """A log, with the water level and the soil tests of another where it has none itself."""
    water_m = other.water_m if log.water_m is None else log.water_m
    return replace(log, water_m=water_m, soil_tests=log.soil_tests or other.soil_tests)


@acting_as("upgrade")
def _add_water_levels() -> None:
    """Give the holes that an earlier version stored their water levels and soil tests."""
    if not (earlier := Borehole.objects.filter(slices=None)).exists():
        return
    for job in Import.objects.filter(pk__in=earlier.values("origin")):
        read = {each.identity: each.log for part in read_kept_files(job) for each in part}
        for hole in earlier.filter(origin=job):
            log = hole.column()
            identity = hole.name, hole.lat_deg, hole.lon_deg, hole.elevation_m, log.essence()
            hole.log = _with_water_and_tests(log, read.get(identity, log)).to_json()
            hole.save()
    for hole in earlier.all():  # those that came from no file
        hole.save()


def _avs30_text(avs30_m_s: float | None) -> _:
    return (
        _("no AVS30") if avs30_m_s is None else _("AVS30 %(speed)s m/s", speed=f"{avs30_m_s:.0f}")
    )


def _compare_with_stored(
    records: list[BoreholeRecord], job: Import, reading: Reading
) -> list[Misread]:
    """Holes whose logs now give other values, and logs that another file's once overwrote."""
    found, taken = [], set[int]()
    for record in records:
        facts = _facts(record, reading)
        if hole := _stored_as(record, taken, reading):
            taken.add(hole.pk)
            was, now = (_avs30_text(each) for each in (hole.avs30_m_s, facts["avs30_m_s"]))
            if hole.origin_id != job.pk or (str(was), hole.avs30_basis) == (
                str(now),
                facts["avs30_basis"],
            ):
                continue
            difference = _(
                "It is stored with %(was)s, and would now have %(now)s.", was=was, now=now
            )
            if str(was) == str(now):
                difference = _("Its AVS30 would now have another basis.")
            found.append(Misread(hole, difference, partial(_store, hole, record, facts)))
            continue
        overwritten = changes_since(job, Borehole).filter(
            before__file_name=record.file_name, action="update"
        )
        if hole := _namesakes(record).filter(pk__in=overwritten.values("subject_id")).first():
            difference = _(
                "It took the place of the log in %(file)s, which would now be kept beside it.",
                file=record.file_name,
            )
            found.append(Misread(hole, difference, partial(_store, Borehole(), record, facts)))
    return found


def _save(records: list[BoreholeRecord], job: Import, reading: Reading) -> Saved:
    """No log replaces another. A stored hole changes only if its own log now gives other values."""
    added = changed = without_avs30 = without_water = 0
    taken: set[int] = set()
    for given in records:
        hole = _stored_as(given, taken, reading)
        stored_log = hole.column() if hole else given.log
        record = replace(given, log=_with_water_and_tests(given.log, stored_log))
        facts = _facts(record, reading)
        without_avs30 += facts["avs30_m_s"] is None
        without_water += record.log.water_m is None
        if not hole:
            added += 1
            hole = _store(Borehole(), record, facts, job)
        elif any(getattr(hole, name) != value for name, value in facts.items()):
            changed += 1
            _store(hole, record, facts, job)
        taken.add(hole.pk)
    summary = _(
        "Boreholes read: %(read)s (new: %(added)s; changed: %(updated)s).",
        read=f"{len(records):,}",
        added=f"{added:,}",
        updated=f"{changed:,}",
    )
    lines = [summary]
    if without_avs30:
        lines.append(_("Boreholes without AVS30: %(count)s.", count=f"{without_avs30:,}"))
    if without_water:
        message = _(
            "Boreholes without a water level, for which liquefaction assumes one: %(count)s.",
            count=f"{without_water:,}",
        )
        lines.append(message)
    return Saved(lines, reverse("admin:ground_borehole_changelist"))


BOREHOLES = Kind(
    name="boreholes",
    label=gettext_lazy("Borehole logs"),
    formats=gettext_lazy(
        "MLIT's borehole exchange XML (1.10 to 5.00), or a CSV or Excel table with a row "
        "for each layer."
    ),
    where=gettext_lazy(
        "Take the files named BED….XML from a survey's electronic delivery, or download them from "
        "KuniJiban or NIED's Geo-Station."
    ),
    where_url="https://www.kunijiban.pwri.go.jp/",
    template=Template(
        "boreholes.csv",
        "ボーリング名 (name),緯度 (lat),経度 (lon),下端深度 (m),土質 (soil),N値,S波速度 (m/s),"
        "地下水位 (m),細粒分含有率 (%),塑性指数,平均粒径 (mm),単位体積重量 (kN/m3)\n"
        "B-1,35.54,134.82,6,シルト,3,,1.5,72,18,,\n"
        "B-1,35.54,134.82,15,砂,18,,,12,NP,0.3,19\n"
        "B-1,35.54,134.82,22,砂礫,50/20,,,,,,\n",
    ),
    permission="ground.add_borehole",
    read=read_boreholes,
    recognition=Recognition(recognises, layouts=(plain.LAYOUT,), item_column="name"),
    save=_save,
    compare_with_stored=_compare_with_stored,
    complete_stored=_add_water_levels,
    order=21,
)
