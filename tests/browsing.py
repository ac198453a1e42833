"""A page of Chromium that fails the test on any console error or outside request."""

from contextlib import contextmanager

from tests.installation import PASSWORD


@contextmanager
def signed_in(browser, url, user="staff", password=PASSWORD):
    context = browser.new_context(base_url=url, viewport={"width": 1366, "height": 768})
    page = context.new_page()
    complaints = []

    def guard(route):
        if route.request.url.startswith(url):
            route.continue_()
        else:
            complaints.append(f"outside request: {route.request.url}")
            route.abort()

    context.route("**/*", guard)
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
