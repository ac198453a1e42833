"""The sample's published tables. Rows whose codes are taken are passed over."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.db.models import Q
from django.utils import timezone

from core.language import in_every_language
from engine.messages import Message as _
from ground.exposure.counts import store_stock
from ground.models import BuildingStock
from imports.formats.exposure.buildings import read_buildings
from imports.formats.faults import read_faults
from imports.formats.files import InputFile
from imports.formats.observed import read_earthquakes, read_observations, read_stations
from imports.formats.reading import Reading
from imports.importing import create_import
from imports.models import Import
from scenarios.faults import store_fault
from scenarios.models import Fault
from stations.models import Earthquake, Station
from stations.store import Store

_FOLDER = Path(__file__).parent
_HYOGO_REPORT = (
    "兵庫県「地表震度の算定方法及び算定結果」表1.1.1"
    "（日本海における大規模地震に関する調査検討会, 2014）"
)
_STOCK = "サンプル：架空の建物棟数 (sample: invented)"
_KYOTO_REPORT = "京都府の広域表層地盤モデルの検証報告 表-2（震央は日本測地系から変換）"


def _read(reader: Callable[[list[InputFile], Reading], Any], *names: str) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        return reader([InputFile(name, _FOLDER / name) for name in names], Reading(Path(scratch)))


def _store(kind: str, *names: str) -> Store:
    """A finished import that keeps these files."""
    files = [(name, io.BytesIO((_FOLDER / name).read_bytes())) for name in names]
    job = create_import(kind, files, options={})
    job.status, job.progress, job.finished_at = Import.Status.DONE, 1, timezone.now()
    job.report = {"summary": [in_every_language(_("Loaded with the sample."))]}
    job.save()
    return Store(job, Reading(_FOLDER))


def _missing(model: Any, entries: list[Any]) -> list[Any]:
    taken = set(
        model.objects.filter(code__in=[e.code for e in entries]).values_list("code", flat=True)
    )
    return [entry for entry in entries if entry.code not in taken]


def load_faults() -> list[Fault]:
    records = _read(read_faults, "hyogo_faults.csv")
    if missing := _missing(Fault, records):
        origin = _store("faults", "hyogo_faults.csv").job
        for record in missing:
            store_fault(Fault(notes=_HYOGO_REPORT), record, origin)
    return list(Fault.objects.filter(code__in=[record.code for record in records]))


def load_buildings() -> None:
    if not BuildingStock.objects.filter(Q(is_sample=True) | Q(name=_STOCK)).exists():
        stock = BuildingStock(name=_STOCK, is_sample=True)
        store_stock(stock, _read(read_buildings, "invented_buildings.csv"))
        stock.imports.add(_store("buildings", "invented_buildings.csv").job)


def load_observed() -> list[Earthquake]:
    lists = "kyoto_stations.csv", "kanto_stations.csv"
    stations = _read(read_stations, *lists)
    if missing := _missing(Station, stations):
        _store("stations", *lists).stations(missing, is_list=True)
    earthquakes = _read(read_earthquakes, "kyoto_earthquakes.csv").earthquakes
    if missing := _missing(Earthquake, earthquakes):
        new = {
            e.code: e
            for e in _store("earthquakes", "kyoto_earthquakes.csv").earthquakes(missing).values()
        }
        Earthquake.objects.filter(code__in=new).update(notes=_KYOTO_REPORT)
        observations = _read(read_observations, "kyoto_observations.csv").observations
        placed = [
            (entry, new[entry.earthquake]) for entry in observations if entry.earthquake in new
        ]
        known = Station.objects.in_bulk([entry.code for entry in stations], field_name="code")
        _store("observations", "kyoto_observations.csv").observations(placed, known)
    return list(
        Earthquake.objects.filter(code__in=[e.code for e in earthquakes]).order_by("origin_time")
    )
