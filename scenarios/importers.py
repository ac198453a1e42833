"""The import of faults."""

from dataclasses import replace

import numpy as np
from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.geodesy import geocentric_km
from engine.messages import Message
from engine.messages import Message as _
from engine.sources import Plane
from imports.formats.faults import (
    FaultFiles,
    FaultRecord,
    came_along,
    plain,
    read_fault_files,
    recognises,
)
from imports.formats.faults.names import is_same_name
from imports.formats.reading import Place, Reading
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template
from scenarios.faults import edits, matches, shakemap, store_fault
from scenarios.faults.activity import save_activity
from scenarios.models import Fault, SourceCase
from stations.models import Earthquake

_SAME_PLANE_KM = 1.0


def _has_planes(fault: Fault, planes: tuple[Plane, ...]) -> bool:
    """J-SHIS's two kinds of file round the same fault differently."""
    own = fault.source().planes
    return len(own) == len(planes) and all(
        np.abs(geocentric_km(*a.grid(2, 2)) - geocentric_km(*b.grid(2, 2))).max() < _SAME_PLANE_KM
        and np.allclose([a.length_km, a.width_km], [b.length_km, b.width_km], 0, 0.05)
        for a, b in zip(own, planes, strict=True)
    )


def _save_cases(record: FaultRecord, job: Import, reading: Reading) -> None:
    """They join the stored fault if it has their planes. It is never replaced for their sake."""
    for code in (record.code, *(f"{record.code}-S{number}" for number in range(1, 1000))):
        fault = Fault.objects.filter(code=code).first()
        if not fault:
            store_fault(fault := Fault(), replace(record, code=code), job)
        if _has_planes(fault, record.source.planes):
            break
    assert fault
    if code != record.code:
        reading.warn(
            record.place,
            _(
                "The stored fault of this code has other planes, "
                "so this one is stored as %(code)s.",
                code=code,
            ),
        )
    for case in record.cases:
        values = SourceCase.placement(case.source) | {
            "moment": SourceCase.Moment.STATED,
            "m0_nm": case.source.m0_nm,
        }
        if not fault.cases.filter(name=case.name, **values).exists():
            fault.cases.update_or_create(name=case.name, defaults=values | {"origin": job})


def _with_edits(
    fault: Fault, record: FaultRecord, edited: set[str], reading: Reading
) -> FaultRecord:
    """Return a J-SHIS record with what staff have changed of the stored fault in its place."""
    would_lose_japanese = record.name == record.english_name and not fault.name.isascii()
    if edits.NAME in edited or (would_lose_japanese and fault.source() == record.source):
        record = replace(record, name=fault.name)
    if edits.SOURCE in edited and not matches(fault, replace(record, name=fault.name)):
        reading.warn(
            record.place,
            _(
                "This fault was edited here, so it keeps its own shape, magnitude and type. To get "
                "J-SHIS's as well, give the edited fault another code and import again."
            ),
        )
        rakes_deg = tuple(plane.rake_deg for plane in fault.planes.all())
        record = replace(record, source=fault.source(), rakes_deg=rakes_deg, mj=fault.mj)
    return record


def _update(fault: Fault, record: FaultRecord, job: Import, reading: Reading) -> bool:
    """Make a stored fault what the record says, and return whether its name or source changed."""
    fault.type_is_guessed = record.type_is_guessed
    names = fault.english_name, record.english_name
    if all(names) and not is_same_name(*names):  # the code now means another fault
        fault.published_probabilities = []
    if matches(fault, replace(record, name=fault.name)):
        is_renamed = fault.name != record.name
        fault.name, fault.english_name = record.name, record.english_name or fault.english_name
        fault.save(
            update_fields=["name", "english_name", "published_probabilities", "type_is_guessed"]
        )
        if record.from_jshis or not is_renamed:
            return is_renamed
    reading.warn(
        record.place, _("A fault with this code was replaced. Earlier runs keep its old values.")
    )
    fault.is_scaled = False
    store_fault(fault, record, job)
    return True


def _save_records(records: list[FaultRecord], job: Import, reading: Reading) -> list[Message]:
    codes = [record.code for record in records]
    stored = Fault.objects.prefetch_related("planes").in_bulk(codes, field_name="code")
    edited = edits.edited_parts(
        stored[r.code] for r in records if r.from_jshis and r.code in stored
    )
    updated = 0
    for record in records:
        if fault := stored.get(record.code):
            wanted = _with_edits(fault, record, edited.get(fault.pk, set()), reading)
            updated += _update(fault, wanted, job, reading)
        else:
            store_fault(Fault(type_is_guessed=record.type_is_guessed), record, job)
    summary = [
        _(
            "Faults read: %(read)s (new: %(added)s; changed: %(updated)s).",
            read=f"{len(records):,}",
            added=f"{len(records) - len(stored):,}",
            updated=f"{updated:,}",
        )
    ]
    if converted := sum(record.mj is not None for record in records):
        summary.append(
            _(
                "Faults whose Mj was converted to Mw by J-SHIS's rule: %(count)s.",
                count=f"{converted:,}",
            )
        )
    if uneven := [r.code for r in records if r.from_corners and r.source.points]:
        summary.append(
            _(
                "Stored as sets of points, as their corners make no rectangles: %(codes)s.",
                codes=", ".join(uneven),
            )
        )
    return summary


def _save_faults(found: FaultFiles, job: Import, reading: Reading) -> Saved:
    records = [record for record in found.faults if not record.cases]
    earthquake = shakemap.named_earthquake(reading)
    ruptures = shakemap.as_faults(found.ruptures, earthquake, reading)
    candidates = [each for each in ruptures if each.from_corners] if ruptures else records
    if earthquake and len(candidates) > 1:
        # Among files of several kinds, the earthquake may be meant for the observations alone.
        message = _("These files hold several faults, so none was made the earthquake's rupture.")
        reading.warn(Place(value=earthquake.code), message)
        candidates = []
    summary = _save_records(records + list(ruptures), job, reading) if records or ruptures else []
    for record, rupture in ruptures.items():
        shakemap.note_reference(record, rupture)
    if with_cases := [record for record in found.faults if record.cases]:
        for record in with_cases:
            _save_cases(record, job, reading)
        count = sum(len(record.cases) for record in with_cases)
        summary.append(_("Source cases read: %(count)s.", count=count))
    if found.activity:
        summary += save_activity(found.activity, {each.code for each in records}, job, reading)
    if earthquake and candidates:
        summary.append(shakemap.attach(earthquake, candidates[0], reading))
        return Saved(summary, reverse("admin:stations_earthquake_change", args=[earthquake.pk]))
    only_cases = with_cases and not (records or ruptures or found.activity)
    return Saved(
        summary, reverse(f"admin:scenarios_{'sourcecase' if only_cases else 'fault'}_changelist")
    )


def _earthquake_field() -> dict[str, forms.Field]:
    earthquakes = [(each.code, str(each)) for each in Earthquake.objects.only("code", "name")]
    return {
        "earthquake": forms.ChoiceField(
            label=gettext_lazy("Earthquake"),
            choices=[("", "—"), *earthquakes],
            required=False,
            help_text=gettext_lazy("Only if the file is the rupture of a real earthquake."),
        )
    }


FAULTS = Kind(
    name="faults",
    label=gettext_lazy("Faults"),
    formats=gettext_lazy(
        "J-SHIS fault shapes (TYPE1 or TYPE2), probabilities (ACT_AVR or ACT_MAX) or characterised "
        "sources (S-V2-…-FAULT-CASE1); a USGS ShakeMap's rupture.json; or a CSV or Excel table of "
        "planes, or of their corners."
    ),
    where=gettext_lazy(
        "On the download page of J-SHIS (NIED), choose the probabilistic hazard map's fault shape "
        "data in CSV. The names contain PRM-SHP_TYPE1 or PRM-SHP_TYPE2, and those of the "
        "30-year probabilities PRM-ACT. The whole download can be given as it is. USGS offers "
        "rupture.json among an earthquake's ShakeMap downloads."
    ),
    where_url="https://www.j-shis.bosai.go.jp/download",
    template=Template(
        "faults.csv",
        "断層コード (code),断層名 (name),Mw,地震タイプ (type),緯度 (lat),経度 (lon),上端深さ (km),"
        "走向 (strike),傾斜 (dip),すべり角 (rake),長さ (km),幅 (km),震源深さ (km)\n"
        "EX1,見本の断層（2面）,7.0,地殻内,35.0,135.0,2,45,60,90,20,15,\n"
        "EX1,見本の断層（2面）,7.0,地殻内,35.1274,135.1552,2,30,60,90,18,15,\n"
        "EX2,見本の点震源,6.5,プレート内,34.8,135.2,,,,,,,50\n",
    ),
    permission="scenarios.add_fault",
    read=read_fault_files,
    save=_save_faults,
    options=("datum", "earthquake"),
    option_fields=_earthquake_field,
    recognition=Recognition(
        recognises,
        layouts=(plain.LAYOUT, plain.CORNERS_LAYOUT),
        item_column="code",
        companion=came_along,
    ),
    order=3,
)
