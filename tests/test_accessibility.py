"""axe-core finds no serious or critical fault on the main pages, in Japanese."""

import pytest
from django.urls import reverse
from procrastinate.contrib.django import app

from imports.models import Import
from imports.registry import upload_url
from scenarios.models import Fault
from scenarios.studies.making import create_study
from scenarios.studies.running import create_edition, perform_edition
from tests import made_up
from tests.accessibility import serious_faults
from tests.briefings import load_prefecture, report_on, xml
from tests.browsing import signed_in
from tests.residents_world import BOREHOLE
from tests.stored import load


def make_pages():
    """Fill an office, and return the address of each main page."""
    load_prefecture()
    load("boreholes", BOREHOLE)
    load("faults", made_up.FAULT)
    load("faults", made_up.SECOND_FAULT)
    study = create_study(faults=Fault.objects.all())
    perform_edition(edition := create_edition(study))
    run = edition.runs.first()
    app.perform_import_paths()  # as a worker does
    report_on(xml())
    return {
        "home": "/admin/",
        "choosing earthquakes": reverse("admin:scenarios_fault_choose"),
        "study": study.get_absolute_url(),
        "study form": reverse("admin:scenarios_study_add"),
        "runs": reverse("admin:scenarios_run_changelist"),
        "run": run.get_absolute_url(),
        "municipality": reverse("admin:scenarios_run_municipality", args=[run.pk, "28101"]),
        "scenario form": reverse("admin:scenarios_scenario_add"),
        "upload": upload_url("auto"),
        "import": Import.objects.first().get_absolute_url(),
        "briefing": reverse("admin:scenarios_firsthourreport_live"),
    }


@pytest.fixture(scope="module")
def site(installation):
    installation.add_administrator()
    addresses = installation.call(make_pages)
    with installation.serve("serve") as site:
        yield site.url, addresses


def faults_at(page, address):
    """Those of a page with everything unfolded; or if it has tabs, those of each tab."""
    assert page.goto(address).ok, address
    if "live" in address:  # it never stops asking for news
        page.wait_for_selector("[data-report-number]")
    else:
        page.wait_for_load_state("networkidle")
    found = []
    for number, tab in enumerate(page.get_by_role("tab").all() or [None]):
        if tab:
            tab.click()
            page.wait_for_selector("[role=tabpanel]:visible:not(:has(> p[role=status]:only-child))")
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        # The rest of the page is as it was with the first tab.
        found += serious_faults(page, "[role=tabpanel]:not([hidden])" if number else None)
    return list(dict.fromkeys(found))


@pytest.mark.long
def test_the_main_pages_have_no_serious_fault(browser, site):
    url, addresses = site
    found = {}
    with signed_in(browser, url) as page:
        for name, address in addresses.items():
            found[name] = faults_at(page, address)
        page.context.clear_cookies()
        found["sign-in"] = faults_at(page, "/admin/login/")
    lines = [f"{name}: {fault}" for name, faults in found.items() for fault in faults]
    assert not lines, "\n".join(lines)
