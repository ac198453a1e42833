"""A city of two wards, with a fault under the outer edge of each, for studies to be made in."""

from ground.models import Office
from scenarios.models import Fault
from scenarios.studies.making import create_study
from scenarios.studies.running import create_edition, perform_edition
from tests import made_up
from tests.stored import load

WEST, EAST, CITY = "28101", "28102", "28100"
_WARDS = made_up.collection(
    made_up.feature(WEST, "神戸市西の区", 135.0, 35.0, 135.0625, 35.05),
    made_up.feature(EAST, "神戸市東の区", 135.0625, 35.0, 135.125, 35.05),
)
# The west has the 6,700 buildings that test_losses.py works by hand, and the east twice those.
STOCK = (
    f"municipality_code,{made_up.STOCK_COLUMNS}"
    f"{WEST},1000,2000,3000,100,200,400\n{EAST},2000,4000,6000,200,400,800\n"
)
_RESIDENTS = "mesh_code,population\n52354000,20100\n52354009,40200\n"


def load_city():
    load("ground", made_up.ground(avs30=250), name="試験地盤")
    load("municipalities", _WARDS, "wards.geojson")
    load("faults", made_up.FAULT + made_up.SECOND_FAULT.removeprefix(made_up.FAULT_HEADER))
    load("buildings", STOCK, name="建物")
    load("population", _RESIDENTS, name="人口")
    Office.objects.create(pk=1, area_codes=["28"])


def load_even_map(name, intensity):
    rows = (f"523540{row}{col},{intensity}\n" for row in range(10) for col in range(10))
    load("shaking", "mesh_code,intensity\n" + "".join(rows), name=name)


def study_of(*codes, name="調査", **fields):
    return create_study(name, Fault.objects.filter(code__in=codes).order_by("code"), **fields)


def computed(study):
    edition = create_edition(study)
    perform_edition(edition)
    return edition
