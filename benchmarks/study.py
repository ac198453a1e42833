"""a study of Kanagawa's five earthquakes on the national data, and its page"""

from collections.abc import Iterator
from typing import Any

from benchmarks.measuring import Figure, best_seconds
from benchmarks.release import lacks_data, national_installation
from tests import made_up

_FAULTS = ("ASG05", "F015021", "F015221", "F015321", "F015421")


def _timed() -> dict[str, float]:
    """The seconds of each step. It runs inside the installation."""
    from django.contrib.auth.models import User
    from django.test import Client

    from scenarios.models import Fault
    from scenarios.runs.compute import perform_run
    from scenarios.runs.start import create_run
    from scenarios.studies.making import create_study
    from scenarios.studies.running import create_edition, perform_edition

    study = create_study("", Fault.objects.filter(code__in=_FAULTS), area_codes=["14"])
    scenarios = [member.scenario for member in study.members.all()]
    client: Any = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get(username="staff"))

    def open_page() -> None:
        assert b'id="comparison"' in client.get(study.get_absolute_url()).content

    alone_s = best_seconds(lambda: [perform_run(create_run(each)) for each in scenarios], 3)
    study_s = best_seconds(lambda: perform_edition(create_edition(study)), 3)
    return {"alone": alone_s, "study": study_s, "page": best_seconds(open_page, 3)}


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with national_installation() as installation:
        codes = installation.query("SELECT code FROM ground_municipality WHERE code LIKE '14___'")
        rows = "".join(f"{code},2000,9000,20000,500,1500,6000\n" for [code] in codes)
        installation.load("buildings", f"municipality_code,{made_up.STOCK_COLUMNS}{rows}")
        timed_s = installation.call(_timed)
    yield Figure("computing the study, with damage", timed_s["study"], "s")
    yield Figure("  over its runs one by one", timed_s["study"] / timed_s["alone"], at_most=1.2)
    yield Figure("its page, without the maps", timed_s["page"], "s", at_most=1)
