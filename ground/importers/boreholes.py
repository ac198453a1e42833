"""Imports of borehole logs."""

from pathlib import PurePosixPath
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.messages import Message as _
from engine.site.borehole import LEAST_DEPTH_M, avs30_m_s
from ground.models import Borehole
from imports.formats.boreholes import BoreholeRecord, read_boreholes
from imports.formats.reading import Reading
from imports.models import Import
from imports.registry import Kind, Saved, Template


def _save(records: list[BoreholeRecord], job: Import, reading: Reading) -> Saved:
    added = changed = 0
    for record in records:
        basis, profile = record.log.best()
        if not (avs30 := avs30_m_s(profile)):
            basis = "none"
            message = _(
                "It has no AVS30: that needs Vs or N-values down to %(depth)s m.",
                depth=LEAST_DEPTH_M,
            )
            reading.warn(record.place, message)
        facts = {
            "log": record.log.to_json(),
            "elevation_m": record.elevation_m,
            "depth_m": record.log.depth_m,
            "known_to_m": profile[-1].bottom_m if profile else 0,
            "avs30_m_s": avs30,
            "avs30_basis": basis,
        }
        identity: dict[str, Any] = {
            "name": record.name,
            "lat_deg": record.lat_deg,
            "lon_deg": record.lon_deg,
        }
        if not Borehole.objects.filter(**identity, **facts).exists():
            source = {"origin": job, "file_name": PurePosixPath(record.place.file).name}
            is_new = Borehole.objects.update_or_create(facts | source, **identity)[1]
            added, changed = added + is_new, changed + (not is_new)
    summary = _(
        "Boreholes read: %(read)s (new: %(added)s; changed: %(updated)s).",
        read=f"{len(records):,}",
        added=f"{added:,}",
        updated=f"{changed:,}",
    )
    return Saved([summary], reverse("admin:ground_borehole_changelist"))


BOREHOLES = Kind(
    name="boreholes",
    label=gettext_lazy("Borehole logs"),
    formats=gettext_lazy(
        "MLIT's borehole exchange XML (2.10, 3.00 or 4.00), or a CSV or Excel table with a row "
        "for each layer."
    ),
    where=gettext_lazy(
        "Take the files named BED….XML from a survey's electronic delivery, or download them from "
        "KuniJiban or NIED's Geo-Station."
    ),
    where_url="https://www.kunijiban.pwri.go.jp/",
    template=Template(
        "boreholes.csv",
        "ボーリング名 (name),緯度 (lat),経度 (lon),下端深度 (m),土質 (soil),N値,S波速度 (m/s)\n"
        "B-1,35.54,134.82,6,シルト,3,\nB-1,35.54,134.82,15,砂,18,\nB-1,35.54,134.82,22,砂礫,50/20,\n",
    ),
    permission="ground.add_borehole",
    read=read_boreholes,
    save=_save,
    order=21,
)
