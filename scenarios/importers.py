"""The import of faults."""

from dataclasses import replace

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.geodesy import geocentric_km
from engine.messages import Message as _
from engine.sources import Plane
from imports.formats.faults import FaultRecord, plain, read_faults, recognises
from imports.formats.reading import Reading
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template
from scenarios.faults import matches, store_fault
from scenarios.models import Fault, SourceCase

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


def _save_faults(everything: list[FaultRecord], job: Import, reading: Reading) -> Saved:
    records = [record for record in everything if not record.cases]
    codes = [record.code for record in records]
    stored = Fault.objects.prefetch_related("planes").in_bulk(codes, field_name="code")
    updated = 0
    for record in records:
        fault = stored.get(record.code)
        if fault and matches(fault, record):
            continue
        if fault:
            updated += 1
            reading.warn(
                record.place,
                _("A fault with this code was replaced. Earlier runs keep its old values."),
            )
        store_fault(fault or Fault(), record, job)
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
    if with_cases := [record for record in everything if record.cases]:
        for record in with_cases:
            _save_cases(record, job, reading)
        summary = [
            *summary * bool(records),
            _("Source cases read: %(count)s.", count=sum(len(r.cases) for r in with_cases)),
        ]
    return Saved(
        summary, reverse(f"admin:scenarios_{'fault' if records else 'sourcecase'}_changelist")
    )


FAULTS = Kind(
    name="faults",
    label=gettext_lazy("Faults"),
    formats=gettext_lazy(
        "J-SHIS fault shapes (TYPE1 or TYPE2) or characterised sources (S-V2-…-FAULT-CASE1), "
        "or a CSV or Excel table with a row for each plane."
    ),
    where=gettext_lazy(
        "On the download page of J-SHIS (NIED), choose the probabilistic hazard map's fault shape "
        "data in CSV. The names contain PRM-SHP_TYPE1 or PRM-SHP_TYPE2. "
        "A file whose name ends in _EN has the faults' names in English."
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
    read=read_faults,
    save=_save_faults,
    recognition=Recognition(recognises, layouts=(plain.LAYOUT,), item_column="code"),
    order=3,
)
