"""A small prefecture, and telegrams about it, for the tests of briefings, mail and drills."""

import io
from datetime import timedelta
from importlib import import_module

import pypdf
from django.utils import timezone
from procrastinate.contrib.django import app
from procrastinate.contrib.django.models import ProcrastinateJob

from engine.sources import Point
from ground.models import Office
from scenarios.drills.stations import Reading
from scenarios.drills.telegram_xml import MadeUpEarthquake, telegram
from scenarios.models.first_hour import FirstHourReport
from stations.telegrams.receiving import receive
from tests import made_up
from tests.stored import load, select

HOSTILE = "<script>alert(1)</script>"
# Two wards of Kobe in the west, and a town in the east.
TOWNS = {"28101": "神戸市東灘区", "28102": "神戸市灘区", "28902": HOSTILE}
# Each with its municipality, its position, and an intensity.
STATIONS = {
    "東灘": ("28101", 35.012, 135.02, 6.2),
    "灘": ("28102", 35.037, 135.02, 5.7),
    "=1+1": ("28102", 35.04, 135.05, 5.7),
    "東町": ("28902", 35.02, 135.1, 4.7),
    "位置なし": ("28101", None, None, 5.2),
}
INPUTS = {
    "ground": made_up.ground(),
    "municipalities": made_up.collection(
        made_up.feature("28101", TOWNS["28101"], 135.0, 35.0, 135.0625, 35.025),
        made_up.feature("28102", TOWNS["28102"], 135.0, 35.025, 135.0625, 35.05),
        made_up.feature("28902", HOSTILE, 135.0625, 35.0, 135.125, 35.05),
    ),
    "stations": "code,name,lat,lon\n"
    + "".join(
        f"S{number},{name},{lat_deg},{lon_deg}\n"
        for number, (name, (_town, lat_deg, lon_deg, _intensity)) in enumerate(STATIONS.items())
        if lat_deg
    ),
    "population": "mesh_code,population\n52354011,30000\n52354041,20000\n52354027,9000\n",
    "buildings": f"municipality_code,{made_up.STOCK_COLUMNS}"
    + "".join(f"{code},1200,1600,700,0,0,100\n" for code in TOWNS),
    "facilities": "name,kind,lat,lon\n"
    "#strong[病院] $x$ <b>,hospital,35.012,135.021\n東町の避難所,shelter,35.02,135.101\n",
}


def load_prefecture(*without):
    for kind, content in INPUTS.items():
        if kind not in without:
            load(kind, content, "data.geojson" if kind == "municipalities" else "data.csv")
    Office.objects.create(pk=1, name="兵庫県 防災課", area_codes=["28"])


def xml(kind="VXSE53", serial=1, silent=("=1+1",), mj=6.8, event="1", name="試験地方", real=True):
    """A telegram of an earthquake ten minutes ago. Later serials are sent later."""
    origin = timezone.now() - timedelta(minutes=10)
    earthquake = MadeUpEarthquake(event, name, origin, Point(35.0, 135.0, 10), mj)
    readings = [
        Reading(station, town, TOWNS[town], intensity, lat_deg, lon_deg)
        for station, (town, lat_deg, lon_deg, intensity) in STATIONS.items()
    ]
    sent_at = origin + timedelta(minutes=int(kind[-1]) + serial)
    quiet = [each for each in readings if each.name in silent]
    text = telegram(
        kind, earthquake, sent_at, readings, quiet, serial if kind == "VXSE53" else None
    )
    return text.replace("<Status>訓練", "<Status>通常") if real else text


def work(*queues):
    """Do the tasks that are due in these queues, as a worker would."""
    import_module("scenarios.tasks")
    waiting = ProcrastinateJob.objects.filter(queue_name__in=queues, status="todo")
    while job := waiting.exclude(scheduled_at__gt=timezone.now()).order_by("pk").first():
        select("DELETE FROM procrastinate_jobs WHERE id = %s RETURNING id", job.pk)
        app.tasks[job.task_name](**job.args)


def report_on(text):
    assert not receive(text.encode(), "telegram.xml", way="folder").problem
    work("urgent")
    report = FirstHourReport.objects.first()
    assert report.status == "done", report.error
    return report


def page_text(pdf):
    """The text of a PDF that is one A4 page, without its spaces and line breaks."""
    [page] = pypdf.PdfReader(io.BytesIO(pdf)).pages
    assert [round(side * 25.4 / 72) for side in page.mediabox.upper_right] == [210, 297]
    return "".join(page.extract_text().split())
