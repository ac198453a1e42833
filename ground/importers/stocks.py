"""Store a building stock, and say what it holds."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from django.utils.functional import lazy

from engine.damage.collapse import FOUR_CLASSES, SIX_CLASSES
from engine.damage.eras import DWELLINGS
from engine.messages import Message, Refusal
from engine.messages import Message as _
from ground.exposure.counts import store_stock
from ground.importers.naming import SAMPLE_NAME
from ground.labels import building_label
from ground.models import BuildingStock, Municipality
from ground.prefectures import city_code
from imports.formats import values
from imports.formats.exposure.buildings import CELL, MUNICIPALITY, Stock
from imports.formats.exposure.stock.zones import added_by_name
from imports.formats.reading import Place, Reading
from imports.models import Import
from imports.registry import Label


def _counted_once(stock: Stock, file: Place, reading: Reading) -> dict[str, list[float]]:
    """Statistics list a city beside its wards, and a prefecture beside its municipalities.

    The city keeps what its listed wards leave, for the others. The prefecture's row is dropped.
    """
    zones, wards = stock.zones, defaultdict(list)
    for code, amounts in zones.items():
        if city_code(code) != code and city_code(code) in zones:
            wards[city_code(code)].append(amounts)
    once = dict(zones)
    for city, rows in wards.items():
        whole = np.array(zones[city])
        rest = whole - np.sum(rows, axis=0)
        left = np.maximum(rest, 0)
        if stock.classes not in (SIX_CLASSES, FOUR_CLASSES):
            # Those of unknown era were divided place by place, so only the totals must agree.
            left *= max(rest.sum(), 0) / (left.sum() or 1)
            whole, rest = whole.sum(keepdims=True), rest.sum(keepdims=True)
        # Surveys round each figure to ten.
        if (rest < -np.minimum(5 * (len(rows) + 1) * len(left) / len(rest), 0.05 * whole)).any():
            message = _(
                "This city has fewer buildings than its wards add up to. "
                "Give the whole city's numbers in its row, or remove the row."
            )
            reading.abort(Place(value=city), message)
        once[city] = left.tolist()
        message = _(
            "This city's row includes its wards' rows, so they count once. "
            "The %(rest)s left over go to its wards that have no row.",
            rest=f"{sum(once[city]):,.0f}",
        )
        reading.warn(file.at(value=city), message)
    for code in zones:
        if code.endswith("000") and any(other[:2] == code[:2] for other in zones.keys() - {code}):
            del once[code]
            message = _("This is the prefecture's total, so it was not counted again.")
            reading.warn(file.at(value=code), message)
    return once


def _with_codes(stock: Stock, file: Place, reading: Reading) -> Stock:
    """The stock with each municipality that it names under the code of its loaded boundary."""
    if all(map(str.isdecimal, stock.zones)):
        return stock
    towns = [
        (code, values.tidy(name)) for code, name in Municipality.objects.values_list("code", "name")
    ]

    def codes_of(name: str) -> set[str]:
        wards = {city_code(code) for code, own in towns if own.startswith(name) and code[2] == "1"}
        own = {code for code, own in towns if name == own or name.endswith(f"郡{own}")}
        return {name} if name.isdecimal() else own or (wards if name.endswith("市") else set())

    codes = {name: codes_of(name) for name in stock.zones}
    # Of two namesakes, the one in the prefecture of the other rows is meant.
    prefectures = {min(own)[:2] for own in codes.values() if len(own) == 1}
    rows = []
    for name, own in codes.items():
        if len(meant := {code for code in own if code[:2] in prefectures}) == 1:
            rows.append((meant.pop(), stock.zones[name]))
        else:
            message = _("No one loaded municipality has this name. Add a column of their codes.")
            reading.refuse(file.at(value=name), message)
    reading.finish()
    return replace(stock, zones=added_by_name(rows, counted=stock.counted))


def _by_class(stock: Stock) -> Message:
    """Each class with its total, so that staff can check them against their table."""
    totals: Any
    if stock.by == CELL and stock.cells:
        totals = np.nansum(stock.cells.values, axis=1, dtype=np.float64).tolist()
    else:
        totals = np.sum([row for row in stock.zones.values() if row], axis=0).tolist()

    def listed() -> str:
        pairs = zip(stock.classes, totals, strict=True)
        return "; ".join(f"{building_label(name)}: {total:,.0f}" for name, total in pairs)

    return _("By class: %(classes)s.", classes=Label(lazy(listed, str)()))


def summary_of(stored: BuildingStock, stock: Stock) -> Iterator[Message]:
    name = stored.name
    if stored.total is None:
        yield _("“%(name)s” has shares only, so it gives collapse rates but no numbers.", name=name)
        return
    total = f"{stored.total:,.0f}"
    if stock.unit == DWELLINGS:
        yield _(
            "“%(name)s” has %(total)s dwellings. A block of flats counts once for each flat.",
            name=name,
            total=total,
        )
    else:
        yield _("“%(name)s” has %(total)s buildings.", name=name, total=total)
    yield _by_class(stock)
    if stock.occupants_ratio is not None:
        yield _(
            "Occupants, non-wooden over wooden: %(ratio)s times (%(basis)s).",
            ratio=f"{stock.occupants_ratio:.2f}",
            basis=Label(lazy(stored.get_occupants_basis_display, str)()),
        )


def save_stock(stock: Stock, job: Import, reading: Reading) -> tuple[BuildingStock, Stock]:
    """Store a stock in place of any of its name. Returns its row, and what that holds."""
    name = job.options.get("name") or _default_name(job, reading)
    stored = BuildingStock.objects.filter(name=name).first() or BuildingStock(name=name)
    if stored.is_sample:
        raise Refusal(SAMPLE_NAME)
    file = Place(reading.tables[0].place.file)
    if stock.by == MUNICIPALITY:
        stock = _with_codes(stock, file, reading)
        if stock.counted:
            stock = replace(stock, zones=_counted_once(stock, file, reading))
        towns = set(Municipality.objects.values_list("code", flat=True))
        for code in sorted(stock.zones.keys() - towns - set(map(city_code, towns))):
            message = _(
                "No boundary is loaded for this municipality, so runs can't use its row yet."
            )
            reading.warn(file.at(value=code), message)
    store_stock(stored, stock)
    stored.imports.clear()
    return stored, stock


def _default_name(job: Import, reading: Reading) -> str:
    """That of the first file, unless it only holds the districts' polygons."""
    names = [file.name for file in job.files.all()]
    tables = [table.place.file for table in reading.tables]
    own = (name for name in names if any(name.removesuffix(".gz") in each for each in tables))
    return PurePosixPath(next(own, names[0])).stem[:200]
