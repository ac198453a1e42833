"""Imports of population, building stock and facilities."""

import numpy as np
from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy

from engine.cells import Cells
from engine.messages import Message as _
from engine.messages import Refusal
from ground.exposure.counts import add_people
from ground.importers.facility_lists import missing_capacities, save_facilities
from ground.importers.naming import name_field
from ground.importers.stocks import save_stock, summary_of
from ground.models import Counts, Population
from imports.formats.exposure import buildings, facilities
from imports.formats.exposure.buildings import Stock, read_buildings
from imports.formats.exposure.facilities import read_facilities
from imports.formats.exposure.population import LAYOUTS as POPULATION_LAYOUTS
from imports.formats.exposure.population import People, read_people
from imports.formats.exposure.stock.districts import holds_districts
from imports.formats.reading import Reading
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template

# e-Stat names its files tblT001100S5339: the survey's table, then the first-level mesh.
_CENSUS = "tblT"


def _saved(counts: Counts, job: Import, *summary: _) -> Saved:
    counts.imports.add(job)
    url = reverse(f"admin:ground_{counts._meta.model_name}_change", args=[counts.pk])
    return Saved(list(summary), url)


def _save_buildings(stock: Stock, job: Import, reading: Reading) -> Saved:
    stored, stock = save_stock(stock, job, reading)
    return _saved(stored, job, *summary_of(stored, stock))


def _add_people(name: str, cells: Cells, job: Import, *, is_daytime: bool) -> Saved:
    population = Population.objects.filter(name=name).first()
    population = population or Population(name=name, is_daytime=is_daytime)
    if population.is_daytime != is_daytime:
        raise Refusal(_("“%(name)s” is of another time of day. Choose another name.", name=name))
    if population.mesh not in ("", cells.mesh.name):
        raise Refusal(_("“%(name)s” has cells of another size. Choose another name.", name=name))
    if job.file_stem().startswith(_CENSUS) and not population.credit:
        population.credit = "総務省統計局 国勢調査 地域メッシュ統計 (e-Stat)"
    add_people(population, cells)
    summary = _(
        "Cells read: %(cells)s, with %(people)s people. “%(name)s” now has %(total)s.",
        cells=f"{len(cells.keys):,}",
        people=f"{np.nansum(cells.values, dtype=np.float64):,.0f}",
        name=name,
        total=f"{population.total:,.0f}",
    )
    return _saved(population, job, summary)


def _save_population(people: People, job: Import, reading: Reading) -> Saved:
    stem = job.file_stem()
    name = job.options.get("name") or (f"e-Stat {stem[3:10]}" if stem.startswith(_CENSUS) else stem)
    saved = []
    if people.residents:
        saved.append(_add_people(name, people.residents, job, is_daytime=False))
    if people.daytime:
        if Population.objects.filter(name=name, is_daytime=False).exists():
            name = f"{name[:190]}（昼間）"
        saved.append(_add_people(name, people.daytime, job, is_daytime=True))
        saved[-1].summary.append(
            _("“%(name)s” is a daytime population. It is never taken for the residents.", name=name)
        )
    return Saved([line for each in saved for line in each.summary], saved[0].url)


def _population_options() -> dict[str, forms.Field]:
    daytime = forms.BooleanField(
        label=gettext_lazy("This is a daytime population"),
        required=False,
        help_text=gettext_lazy("Not needed if the heading, the title or the file name says 昼間."),
    )
    return {"daytime": daytime} | name_field(
        gettext_lazy("An existing name adds the cells to that data. If blank, it follows the file.")
    )


_REPLACES = gettext_lazy("If blank, the file's name. Data that has this name is replaced.")

BUILDINGS = Kind(
    name="buildings",
    label=gettext_lazy("Buildings by structure and era"),
    formats=gettext_lazy(
        "The tax roll, with a row for each building; or tables by structure and era, such as the "
        "housing survey's. Choose them together with any polygons of their districts."
    ),
    where=gettext_lazy(
        "From the fixed-asset tax register, take only the structure, the year built, and a "
        "position, mesh code or district; and, if you can, floor area, storeys and use. Or use the "
        "Housing and Land Survey on e-Stat, which also has the small areas' boundaries."
    ),
    where_url="https://www.e-stat.go.jp/",
    template=Template(
        "buildings.csv",
        "市区町村コード (municipality_code),木造 昭和34年以前,木造 昭和35～55年,木造 昭和56年以降,"
        "非木造 昭和46年以前,非木造 昭和47～55年,非木造 昭和56年以降\n"
        "28999,600,600,200,200,200,200\n",
    ),
    permission="ground.add_buildingstock",
    read=read_buildings,
    save=_save_buildings,
    options=("name", "datum", "cell_order"),
    option_fields=lambda: name_field(_REPLACES),
    recognition=Recognition(layouts=buildings.LAYOUTS, companion=holds_districts),
    order=4,
)
POPULATION = Kind(
    name="population",
    label=gettext_lazy("Population by mesh"),
    formats=gettext_lazy(
        "e-Stat's census by mesh, or a CSV or Excel table of mesh code and population. "
        "A column headed 昼間人口 becomes a daytime population."
    ),
    where=gettext_lazy(
        "In e-Stat's Statistical GIS, choose the census, a mesh size, and “population and "
        "households”, and download each first-level mesh that you need."
    ),
    where_url="https://www.e-stat.go.jp/gis",
    template=Template(
        "population.csv",
        "メッシュコード (mesh_code),人口 (population)\n52355028,1200\n52355029,85\n",
    ),
    permission="ground.add_population",
    read=read_people,
    save=_save_population,
    options=("name", "daytime", "datum", "cell_order"),
    option_fields=_population_options,
    recognition=Recognition(layouts=POPULATION_LAYOUTS),
    order=5,
)
FACILITIES = Kind(
    name="facilities",
    label=gettext_lazy("Facilities (shelters, hospitals, schools)"),
    formats=gettext_lazy(
        "A CSV or Excel table with a name, a latitude and a longitude; or points as GeoJSON, "
        "a zipped shapefile or GeoPackage, such as GSI's shelters and MLIT's P04, P20 and P29."
    ),
    where=gettext_lazy(
        "Municipalities publish lists of shelters, medical institutions and schools in the "
        "standard open data layout. They can be imported as they are."
    ),
    where_url="https://www.digital.go.jp/resources/open_data",
    template=Template(
        "facilities.csv",
        "名称,種別,住所,緯度,経度,想定収容人数\n見本小学校,避難所,,35.54,134.82,300\n",
    ),
    permission="ground.add_facility",
    read=read_facilities,
    save=save_facilities,
    options=("name", "datum"),
    option_fields=lambda: name_field(
        gettext_lazy(
            "A list that has this name is replaced. If blank, the file's name; a list is then "
            "replaced only by a new edition of itself."
        )
    ),
    recognition=Recognition(layouts=(facilities.LAYOUT,)),
    order=6,
    compare_with_stored=missing_capacities,
)
