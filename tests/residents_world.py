"""Two towns, and two earthquakes whose shaking is given cell by cell, so it is known beforehand.

35.05 +-----------+-----------+       "West" and "East" are imported maps.
      | West 6.2  | West 4.7  |       The ground is lowland south of 35.025, else mountain.
35.025| East 5.2  | East 6.7  |       East has no result in the southmost kilometre.
35.00 +-----------+-----------+       Only 西町 has buildings, and the only borehole.
    135.0  西町 135.0625 東町 135.125
"""

import io
import json

from django.core.management import call_command

from scenarios.models import Run, ShakingMap
from scenarios.studies.making import add_source, create_study
from scenarios.studies.running import create_edition, perform_edition
from tests import made_up
from tests.stored import load

MARKUP = '<script>alert(1)</script>=1+1 #import "x": * $_&amp;'
BOREHOLE = "name,lat,lon,bottom_m,soil,n_value,water_m\n内密の孔,35.012,135.02,20,中砂,3,1\n"


def is_western(code):
    return code[7] < "5"


def shaking_map(west, east, codes=made_up.BLOCK_CODES):
    rows = (f"{code},{west if is_western(code) else east}\n" for code in codes)
    return "mesh_code,intensity\n" + "".join(rows)


def shelter_list(*rows):
    """Each row is a name, a latitude and a longitude."""
    quoted = (
        '"{}",{},{},shelter\n'.format(name.replace('"', '""'), lat, lon) for name, lat, lon in rows
    )
    return "name,lat,lon,kind\n" + "".join(quoted)


def load_land(avs30=237, towns=made_up.TOWNS, buildings=made_up.BUILDINGS):
    ground = "mesh_code,avs30,jcode\n" + "".join(
        f"{code},{avs30},{13 if code[6] < '3' else 1}\n" for code in made_up.BLOCK_CODES
    )
    load("ground", ground, name="試験地盤")
    load("municipalities", towns, "N03.geojson")
    if buildings:
        load("buildings", buildings, name="建物")
        load("boreholes", BOREHOLE)


def run_of(name, shaking, *options):
    load("shaking", shaking, name=name)
    output = io.StringIO()
    call_command("run_scenario", "--source", name, "--area", "28", *options, stdout=output)
    return Run.objects.get(pk=output.getvalue())


def two_earthquakes():
    """A finished edition of West and East. One town, one shelter and West are named in markup."""
    load_land(towns=made_up.TOWNS.replace('"東町"', json.dumps(f"東町{MARKUP}")))
    shelters = ("西町小学校", 35.04, 135.02), (MARKUP, 35.012, 135.05), ("遠くの公民館", 36.5, 137)
    load("facilities", shelter_list(*shelters))
    load("facilities", "避難所名,緯度,経度,地震,津波\n避難タワー,35.002,135.01,×,○\n", name="津波")
    load("shaking", shaking_map(6.2, 4.7), name="West")
    northern = [code for code in made_up.BLOCK_CODES if code[6] != "0"]
    load("shaking", shaking_map(5.2, 6.7, northern), name="East")
    study = create_study(name=f"調査{MARKUP}", area_codes=["28"])
    for code, name in (("West", f"West{MARKUP}"), ("East", "East")):
        member = add_source(study, shaking_map=ShakingMap.objects.get(code=code))
        member.name = name
        member.save()
    perform_edition(edition := create_edition(study))
    edition.refresh_from_db()
    assert edition.status == "done", edition.error
    return edition
