"""The lists of earthquakes that JMA's intensity database and USGS's catalogue offer as CSV."""

from collections.abc import Callable, Iterator

from engine.messages import Message as _
from imports.formats import times, values
from imports.formats.observed.entries import MJ, EarthquakeEntry
from imports.formats.observed.plain import earthquake_of
from imports.formats.table import LAT, LON, Column, Layout, Record, Table


def _number_if_known(number: values.Number) -> Callable[[str], float | None]:
    def parse(text: str) -> float | None:
        return None if "不明" in text else 0.0 if "ごく浅" in text else number(text)

    return parse


def _depth_below_sea_level_km(text: str) -> float:
    """USGS gives a source inside a mountain a negative depth."""
    return max(values.Number(-5, values.DEPTH_KM.high, "km")(text), 0)


JMA_LIST = Layout(
    Column("origin_time", ("地震の発生日",), times.moment, required=True),
    Column("name", ("震央地名",), values.name, required=True),
    LAT,
    LON,
    Column("depth_km", ("深さ",), _number_if_known(values.DEPTH_KM), required=True),
    Column("mj", ("M",), _number_if_known(MJ), required=True),
)
USGS_LIST = Layout(
    Column("origin_time", ("発生日時", "time"), times.moment, required=True),
    Column("name", ("震央地名", "place"), values.name),
    LAT,
    LON,
    Column("depth_km", ("深さ", "depth"), _depth_below_sea_level_km, required=True),
    Column("mag", ("マグニチュード",), MJ, required=True),
    Column("mag_type", ("マグニチュードの種類",), values.code, required=True),
)


def _of_jma(table: Table) -> Iterator[EarthquakeEntry]:
    """It also lists shaking whose source was never found."""
    table.units["depth_km"] = _("km")
    for number, cells in table.rows():
        row = Record(table, number, cells)
        if "不明" in row.text("lat") + row.text("lon") + row.text("origin_time"):
            row.leave_out("name", _("Left out: its time or hypocentre is unknown."))
        elif (record := table.parse(number, cells)) and (entry := earthquake_of(record, "jma")):
            yield entry


def _of_usgs(table: Table) -> Iterator[EarthquakeEntry]:
    """Its mww, mwr and so on are moment magnitudes. Its mb and ml are neither Mw nor Mj."""
    table.units["depth_km"], without_mw = _("km"), 0
    for record in table.records():
        is_moment = (record["mag_type"] or "").lower().startswith("mw")
        record.values["mw"] = record["mag"] if is_moment else None
        if entry := earthquake_of(record, "eq"):
            without_mw += entry.mw is None
            yield entry
    if without_mw:
        message = _(
            "Earthquakes whose magnitude is not Mw were stored with none: %(count)s. "
            "Enter Mj or Mw before running one.",
            count=f"{without_mw:,}",
        )
        table.reading.warn(table.place.at(column=table.heading("mag_type")), message)


READERS = {JMA_LIST: _of_jma, USGS_LIST: _of_usgs}
