"""run pages on the national data, in Chromium and for 30 users at once, beside the first release"""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from statistics import median
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measuring import Figure
from benchmarks.release import lacks_data, settle, side_by_side
from tests.browsing import launch_chromium, signed_in
from tests.installation import Installation

USERS = 30
_KOCHI = ("--area", "39", "--source", "ANN13")
_RUNS = {
    "Kochi": _KOCHI,
    "its maximum map": ("--area", "39", "--within", "200"),
    "all of Japan": ("--source", "F007901"),
}
_UNPREPARED, _BARE = "Kochi, before the worker has prepared it", "a page with nothing on it"
# The outlines are there, and every tile has arrived.
_DRAWN = """document.querySelector('.leaflet-overlay-pane canvas')
    && document.querySelector('.leaflet-tile')
    && !document.querySelector('.leaflet-tile:not(.leaflet-tile-loaded)')"""
# The page's own clock starts with the navigation, and leaves out the time that Playwright takes.
_STOPWATCH = """(function look() {
    if (%s) setTimeout(() => (window.shownAtMs = performance.now())); // once it is painted
    else requestAnimationFrame(look);
})()"""
_TURNS = 5


def _shown_after_s(page: Page, path: str, condition: str) -> float:
    """From the start of a navigation to the first frame in which a condition holds."""
    page.wait_for_load_state()
    page.add_init_script(_STOPWATCH % condition)
    page.goto(path, wait_until="commit")
    return page.wait_for_function("() => window.shownAtMs", timeout=120_000).json_value() / 1000


def _open(browser: Browser, url: str, run_id: int) -> tuple[float, list[str], str]:
    """The seconds until a new browser has drawn a run's map, what it asked for, and its cookies."""
    with signed_in(browser, url) as page:
        page.wait_for_load_state()
        asked: list[str] = []
        page.on("request", lambda request: asked.append(request.url.removeprefix(url[:-1])))
        drawn_s = _shown_after_s(page, f"/admin/scenarios/run/{run_id}/change/", _DRAWN)
        cookies = "; ".join(f"{each['name']}={each['value']}" for each in page.context.cookies())
    return drawn_s, [path for path in asked if path.startswith("/admin/scenarios/run/")], cookies


def _bare_page_s(browser: Browser, url: str) -> float:
    """The same for the form that changes a password: what the browser and the site take anyway."""
    with signed_in(browser, url) as page:
        return _shown_after_s(page, "/admin/password_change/", "document.readyState !== 'loading'")


def _all_at_once_s(url: str, paths: list[str], cookies: str) -> float:
    """The median time of each user, who asks for a page and then for all that its map needs."""

    def visit(_user: int) -> float:
        started, connection = time.perf_counter(), HTTPConnection(urlsplit(url).netloc, timeout=300)
        for path in paths:
            connection.request("GET", path, headers={"Cookie": cookies})
            response = connection.getresponse()
            response.read()
            assert response.status == 200
        connection.close()
        return time.perf_counter() - started

    with ThreadPoolExecutor(USERS) as users:
        return median(users.map(visit, range(USERS)))


def _times_s(installation: Installation, browser: Browser) -> dict[str, float]:
    for options in (*_RUNS.values(), _KOCHI, ("--area", "37", "--source", "F007901")):
        installation.run("run_scenario", *options)
    installation.run("worker", "--until-empty")  # today's prepares their pages
    installation.run("run_scenario", *_KOCHI)
    settle(installation)
    times_s = {}
    with installation.serve("serve", "--no-worker") as site:
        _open(browser, site.url, 5)  # another run's page, so that the site has loaded its code
        for run_id, name in enumerate(_RUNS, 1):
            times_s[f"{name}, opened first"], paths, cookies = _open(browser, site.url, run_id)
            again_s = [_open(browser, site.url, run_id)[0] for _turn in range(_TURNS)]
            times_s[f"{name}, later"] = median(again_s)
            if run_id == 1:  # run 4 is its twin, which nobody has opened
                twin = [path.replace("/run/1/", "/run/4/") for path in paths]
        times_s[_UNPREPARED] = _open(browser, site.url, 6)[0]
        times_s[_BARE] = median(_bare_page_s(browser, site.url) for _turn in range(_TURNS))
        times_s[f"{USERS} users"] = _all_at_once_s(site.url, twin, cookies)
    return times_s


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with side_by_side() as installations, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        then, now = (_times_s(each, browser) for each in installations)
    for name, then_s in then.items():
        target = None if name in (_UNPREPARED, _BARE) else 5 if "users" in name else 4
        yield Figure(
            f"{name}: {then_s:.2f} s to {now[name]:.2f} s", then_s / now[name], "×", target
        )
