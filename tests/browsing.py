"""A page of Chromium that fails the test on any console error or outside request."""

import os
import shutil
from contextlib import contextmanager

from tests.installation import PASSWORD

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


def find_chromium():
    names = (os.environ.get("YUREMAP_CHROMIUM", ""), *_NAMES)
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright):
    """A browser that can reach nothing but this machine."""
    return playwright.chromium.launch(executable_path=find_chromium(), args=_OFFLINE)


@contextmanager
def signed_in(browser, url, user="staff", password=PASSWORD):
    context = browser.new_context(base_url=url, viewport={"width": 1366, "height": 768})
    page = context.new_page()
    complaints = []

    def watch(request):
        if request.url.startswith(("http", "ws")) and not request.url.startswith(url):
            complaints.append(f"outside request: {request.url}")

    context.on("request", watch)  # intercepting them would switch the browser's cache off
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    page.goto("/")
    page.fill("#id_username", user)
    page.fill("#id_password", password)
    page.click("#login-form [type=submit]")
    try:
        yield page
    finally:
        context.close()
    assert not complaints


def click_map(page, x=0.5, y=0.5):
    """Click at a share of the map's width and height."""
    box = page.locator("#map").bounding_box()
    page.click("#map", position={"x": box["width"] * x, "y": box["height"] * y})


def popup_rows(page):
    page.wait_for_selector(".leaflet-popup-content tr")
    rows = page.locator(".leaflet-popup-content tr").all()
    return {row.locator("th").inner_text(): row.locator("td").inner_text() for row in rows}


def drop(page, *paths):
    """As the desktop does it, which alone can hand over a folder."""
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    session = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": step, "x": 700, "y": 400, "data": data})


def click_fault(page, code):
    key = page.locator("#candidates tr", has_text=code).get_attribute("data-key")
    box = page.locator(f"#map path[data-key='{key}']").first.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
