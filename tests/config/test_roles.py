"""Every route, as nobody and as each role."""

import io
import re
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from itertools import product

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client, RequestFactory
from django.urls import reverse
from rest_framework.authtoken.models import Token

from config import roles
from engine.survey.settings import Settings
from ground.models import MapSettings
from scenarios.exports.jobs import perform_export, start_export
from scenarios.exports.study_jobs import perform_study_export, start_study_export
from scenarios.models import (
    CoefficientSet,
    CollapseCurves,
    Export,
    Fault,
    Run,
    SavedQuery,
    SourceCase,
)
from scenarios.runs.verify import start_verification
from stations.models import Survey
from stations.surveys.processing import create_analysis, perform_analysis
from tests import made_up
from tests.breadth import every
from tests.exported import opened_text
from tests.release.surface import routes
from tests.scenarios.studies.world import computed, study_of
from tests.stored import compute, load, load_world, observed_run

pytestmark = pytest.mark.django_db
OPEN = {"/", "/favicon.ico", "/language/", "/health", "/health/", "/admin/login/"}
FILLERS = {
    "layer": "avs30",
    "zoom": "9",
    "x": "448",
    "y": "202",
    "table": "cells",
    "kind": "faults",
    "peak": "pgv",
    "app_label": "scenarios",
    "url": "nothing",
    "site": "1",
    "analysis": "curve",
    "chart": "result",
}
API_MODELS = {
    "ground-models": "groundmodel",
    "file": "importedfile",
    "analysis": "analysis",
    "original": "analysisfile",
    "survey-analyses": "analysis",
    "source-cases": "sourcecase",
    "velocity-models": "velocitymodel",
    "learned-calibrations": "learnedcalibration",
    "studies": "study",
    "study-members": "studymember",
    "study-exports": "studyexport",
}
# What a viewer may send besides a list's actions: it reads, or concerns their account or download.
VIEWERS_POSTS = re.compile(
    r"/admin/(logout/|token/|password_change/(done/)?|jsi18n/|nothing|(imports|ground|stations|scenarios)/)?$"
    r"|.*\.(png|json|csv)$|.*/(export|exports|study-exports|progress|download|result|comparison|history)/$"
    r"|.*/(worst|unplaced|files|estimate|original/\d+|plane|preview|difference/\d+|file/\d+|template/\w+|autocomplete|docs)/$"
)
# Left out: what signing in and out writes, and PostGIS's own table.
TABLES = """SELECT format('%I.%I', schemaname, tablename) FROM pg_tables
    WHERE schemaname IN ('public', 'results')
    AND tablename NOT IN ('django_session', 'axes_accesslog', 'spatial_ref_sys')"""


def filled(route):
    """With the id of a stored row, where there is one."""
    models = {model._meta.model_name: model for model in apps.get_models()}
    words = [
        API_MODELS.get(word, word.removesuffix("s")) for word in route.split("/<")[0].split("/")
    ]
    model = next((models[word] for word in reversed(words) if word in models), Run)
    pk = model.objects.order_by("pk").values_list("pk", flat=True).first() or 1
    parameter = r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>"
    fillers = FILLERS | {"plot": "residuals" if model is Run else "spectra"}
    if "velocitymodel" in route:
        fillers["layer"] = "1"
    return re.sub(parameter, lambda found: fillers.get(found[1] or found[2], str(pk)), route)


def member(role):
    user = User.objects.create_user(role, password="a password")
    roles.give_role(user, role)
    return user


@pytest.fixture
def urls():
    other = User.objects.create_user("someone")
    load_world()
    for kind in ("buildings", "boreholes", "facilities"):
        load(kind, getattr(made_up, kind.upper()))
    load("population", made_up.CENSUS)
    CoefficientSet.objects.create(name="own")
    CollapseCurves.objects.create(name="own", curves=[[6, 0.5]] * 6)
    run = observed_run()
    call_command("calibrate", name="one", stdout=io.StringIO())
    call_command("validate", stdout=io.StringIO())
    load("records", made_up.knet(), "TST0012001020304.NS")
    perform_export(start_export(run, "csv", other, "en"))
    MapSettings.objects.get_or_create(pk=1)  # or the first visitor to its page would make it
    start_verification(compute(), other)
    edition = computed(study_of("T1", area_codes=["28"]))
    perform_study_export(start_study_export(edition, "csv", "", other, "en"))
    load("structure", made_up.LAYERS)
    SourceCase.objects.create(fault=Fault.objects.get(), name="one")
    survey = Survey.objects.create(name="one", lat_deg=35, lon_deg=135)
    curve = [("curve.csv", io.BytesIO(b"frequency_hz,velocity_m_s\n3,300\n6,200\n"))]
    perform_analysis(create_analysis(survey, "curve", Settings(), files=curve))
    SavedQuery.objects.all().delete()
    SavedQuery.objects.create(name="one", sql="SELECT 1")
    found = [filled(route) for route in routes()]
    assert len(found) > 150
    return every(3, found)


@cache
def _client():
    return Client()  # a new one would load the middleware again


@contextmanager
def visiting(user):
    """Yields a client of that user's. Whatever it changes is undone."""
    with transaction.atomic():
        client = _client()
        client.cookies.clear()
        if user:
            client.force_login(user)
        yield client
        transaction.set_rollback(True)


def ask(user, method, url):
    with visiting(user) as client:
        return getattr(client, method)(url)


def row_versions():
    """Where each table's rows lie. PostgreSQL moves a row whenever it is written."""
    with connection.cursor() as cursor:
        cursor.execute(TABLES)
        each = "SELECT '{0}', array_agg(ctid ORDER BY ctid)::text FROM {0}"
        cursor.execute(" UNION ALL ".join(each.format(name) for (name,) in cursor.fetchall()))
        return dict(cursor.fetchall())


@contextmanager
def watching(user):
    """Yields a function that makes a request as that user, and undoes it.

    It returns the status, and the tables in which the request added, changed or deleted a row.
    """
    with visiting(user) as client:
        before, cookies = row_versions(), deepcopy(client.cookies)

        def tables_changed(method, url, data=None):
            with transaction.atomic():
                client.cookies = deepcopy(cookies)
                status = getattr(client, method)(url, data or {}).status_code
                changed = {name for name, rows in row_versions().items() if rows != before[name]}
                transaction.set_rollback(True)
            return status, changed

        yield tables_changed


def lists():
    """The admin of each list page, by its URL."""
    return {
        reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"): model_admin
        for model, model_admin in admin.site._registry.items()
    }


def is_turned_away(response):
    return response.status_code in (401, 403) or "/login/" in response.get("Location", "")


def test_outsiders_reach_only_the_open_routes(urls):
    for user, method in product((None, User.objects.create_user("not staff")), ("get", "post")):
        reached = {url for url in urls if not is_turned_away(ask(user, method, url))}
        assert reached - {"/admin/logout/"} <= OPEN


def test_a_viewer_reads_everything_but_users_and_changes_nothing(urls):
    user, list_urls = member(roles.VIEWER), lists()
    reading = {url: ask(user, "get", url).status_code for url in urls}
    assert max(reading.values()) < 500
    for url, code in reading.items():
        if re.search(r"/(add|delete|upload/\w+)/$|/auth/user/(\d+/\w+/)?$|/backup/", url):
            assert code == 403 or "calibration" in url or "fitted" in url, url
        elif re.search(r"/(run|runs|fault|faults|station)/(\d+/)?(change/|.*(png|csv))?$", url):
            assert code in (200, 302, 405) or "/waves/" in url, url
    let_through = []
    with watching(user) as tables_changed:
        for method, url in product(("post", "patch", "delete"), urls):
            if url.startswith("/api/") or (method == "post" and url not in OPEN):
                code, changed = tables_changed(method, url)
                assert not changed, url
                is_shortcut = code == 302 and re.search(r"^/admin/.*/\d+/$", url)
                is_expected = code in (403, 404, 405) or is_shortcut or VIEWERS_POSTS.match(url)
                if not is_expected and url not in list_urls:  # lists get their actions, below
                    let_through.append(url)
    assert let_through == []
    assert ask(user, "post", "/admin/backup/").status_code == 403


@pytest.mark.usefixtures("urls")
def test_a_viewer_downloads_an_export(tmp_path):
    download = ask(member(roles.VIEWER), "get", Export.objects.get().admin_url("download"))
    path = made_up.write(tmp_path, "run.csv", b"".join(download))
    assert "西町" in opened_text(path)


@pytest.mark.usefixtures("urls")
def test_no_action_of_a_list_lets_a_viewer_change_anything():
    viewer, request = member(roles.VIEWER), RequestFactory().get("/")
    request.user = User.objects.create_superuser("chief")
    requests = []
    for url, model_admin in lists().items():
        rows = list(model_admin.model.objects.values_list("pk", flat=True))
        for action in {"delete_selected", *model_admin.get_actions(request)}:
            # As the list sends it, and as the page that asks for confirmation does.
            for step in ({"index": 0}, {"post": "yes"}):
                requests.append(("post", url, {"action": action, "_selected_action": rows} | step))
    with watching(viewer) as tables_changed:
        for each in requests:
            code, changed = tables_changed(*each)
            assert (code < 500, changed) == (True, set()), each
    # The same requests do work for an administrator, so it was the role that stopped them.
    with watching(request.user) as tables_changed:
        effective = {each[2]["action"] for each in requests if tables_changed(*each)[1]}
    assert {"delete_selected", "archive", "run_selected"} <= effective


def test_analysts_do_the_work_and_administrators_keep_the_users(urls):
    analyst, administrator = member(roles.ANALYST), member(roles.ADMINISTRATOR)
    # A viewer may have every picture already, and drawing them is slow.
    for method, url in product(("get", "post"), (url for url in urls if not url.endswith(".png"))):
        code = ask(analyst, method, url).status_code
        # Whatever an analyst may do, an administrator does by the same code.
        higher = ask(administrator, method, url).status_code if code == 403 else code
        assert max(code, higher) < 500, url
        if re.search(r"/auth/user/(add/|\d+/\w+/)?$|/groundmodel/\d+/delete/|/backup/", url):
            assert (code, higher != 403) == (403, True), url
        elif re.search(r"/(fault|scenario)/add/|/(run|runs)/\d+/(verify|again|cancel)/", url):
            assert code != 403, url
    assert administrator.get_all_permissions() > analyst.get_all_permissions()


def test_a_token_has_its_owners_role_and_ends_with_the_account(client):
    user = member(roles.VIEWER)
    client.force_login(user)
    page = client.post("/admin/token/", {"make": "1"}).text
    key = Token.objects.get(user=user).key
    assert key in page
    assert key not in client.get("/admin/token/").text
    program = Client(headers={"Authorization": f"Token {key}"})
    assert program.get("/api/v1/faults/").status_code == 200
    assert program.post("/api/v1/faults/").status_code == 403
    User.objects.update(is_active=False)
    assert program.get("/api/v1/faults/").status_code == 401


def test_sign_in_is_throttled_for_that_user_alone(client):
    member(roles.VIEWER), member(roles.ANALYST)

    def sign_in(name, password):
        return client.post("/admin/login/", {"username": name, "password": password}).status_code

    assert [sign_in("viewer", "wrong") for _ in range(5)] == [200] * 4 + [429]
    assert sign_in("viewer", "a password") == 429
    assert sign_in("analyst", "a password") == 302


def test_an_administrator_gives_roles_but_cannot_lock_themselves_out(client):
    chief = member(roles.ADMINISTRATOR)
    client.force_login(chief)
    secret = "k3j4-long-enough"
    new = {"username": "new", "password1": secret, "password2": secret, "role": "analyst"}
    client.post("/admin/auth/user/add/", new)
    assert roles.role_of(User.objects.get(username="new", is_staff=True)) == "analyst"
    own = {"username": chief.username, "role": "viewer", "is_active": "on"}
    assert client.post(f"/admin/auth/user/{chief.pk}/change/", own).status_code == 200
    assert roles.role_of(chief) == "administrator"


def test_the_home_page_says_when_no_worker_is_alive(staff):
    assert "No worker is running" in staff.get("/admin/").text
