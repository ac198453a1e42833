"""The residents' web folder in Chromium, as on a phone."""

import io
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from ground.maps.scales import CLASS_COLOURS
from scenarios.exports.study_formats import study_formats
from tests.accessibility import serious_faults
from tests.residents_world import MARKUP, two_earthquakes

expect.set_options(timeout=30_000)
PHONE = {"width": 360, "height": 740}
# Shares of the map, once 西町 fills it. Its south is lowland, with a borehole.
NORTH, SOUTH = (0.5, 0.25), (0.32, 0.69)


def write_folder(path):
    study_formats()["web"].write(two_earthquakes(), Path(path), lambda _share: None)


@pytest.fixture(scope="module")
def folder(installation, tmp_path_factory):
    root = tmp_path_factory.mktemp("site")
    installation.call(write_folder, str(root / "web.zip"))
    with zipfile.ZipFile(root / "web.zip") as archive:
        archive.extractall(folder := root / "bousai" / "地震 map")
    return folder


@pytest.fixture(scope="module")
def served(folder):
    """The folder's address on a plain file server, two levels down."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/bousai/%E5%9C%B0%E9%9C%87%20map/"
        server.shutdown()


@contextmanager
def phone(browser, base, page_name, **options):
    """A page that may load nothing from outside `base`, and may show no error or dialog."""
    context = browser.new_context(viewport=PHONE, has_touch=True, is_mobile=True, **options)
    page, complaints = context.new_page(), []

    def guard(route):
        if route.request.url.startswith(base):
            route.continue_()
        else:
            complaints.append(route.request.url)
            route.abort()

    context.route("**/*", guard)
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    page.goto(base + page_name)
    try:
        yield page
    finally:
        context.close()
    assert not complaints


def position(page, share):
    page.wait_for_selector("#map[aria-busy=false]")
    box = page.locator("#map").bounding_box()
    return {"x": int(box["width"] * share[0]), "y": int(box["height"] * share[1])}


def colour_at(page, share):
    at = position(page, share)
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    return f"#{bytes(picture.getpixel((at['x'], at['y']))).hex()}"


def tap(page, share):
    """What the page then says of that place."""
    page.tap("#map", position=position(page, share))
    expect(page.locator(".brief")).to_be_visible()
    return page.locator("#reading")


def test_from_a_disk_it_shows_each_earthquake_and_reads_a_place_in_words(browser, folder):
    with phone(browser, folder.as_uri() + "/", "index.html") as page:
        expect(page.locator("#subject")).to_contain_text("地震（2 件）のうち最も厳しい")
        page.get_by_label("市区町村").select_option(label="西町")
        assert colour_at(page, NORTH) == CLASS_COLOURS["6+"]
        page.select_option("#earthquake", label="East")
        assert colour_at(page, NORTH) == CLASS_COLOURS["5+"]

        reading = tap(page, NORTH)
        for words in (
            "西町",
            "揺れの強さ 5強",
            "家具を壁に固定",
            "液状化 判定対象外",
            "安全とは限りません",
        ):
            expect(reading).to_contain_text(words)
        expect(reading.locator("li").first).to_contain_text("西町小学校")
        expect(reading.locator("li").last).to_contain_text("避難タワー津波のみ")
        assert serious_faults(page) == []

        # The open place is read again for another earthquake.
        page.select_option("#earthquake", label=f"West{MARKUP}")
        expect(reading).to_contain_text("揺れの強さ 6強")
        page.locator("#shelters").get_by_role("button", name=MARKUP).click()
        expect(page.locator(".brief strong")).to_have_text(MARKUP)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_on_a_server_it_keeps_the_choices_in_english_and_says_what_is_unknown(browser, served):
    near_the_borehole = {"latitude": 35.012, "longitude": 135.02}
    options = {"geolocation": near_the_borehole, "permissions": ["geolocation"]}
    with phone(browser, served, "#place=28901&map=liquefaction", **options) as page:
        page.get_by_role("link", name="English").click()
        expect(page.get_by_role("radio", name="Liquefaction")).to_be_checked()
        assert colour_at(page, SOUTH) == "#c1272d"  # the site's colour for PL above 15
        page.get_by_role("button", name="Where I am").click()
        expect(page.locator("#reading")).to_contain_text("Liquefaction Very high")

        page.get_by_label("Municipality").select_option("28902")
        expect(page.locator("#shelters")).to_contain_text("no list of shelters")
        reading = tap(page, (0.5, 0.86))  # East has no result in the southmost kilometre
        for words in (f"東町{MARKUP}", "Shaking 5 Lower", "could be worse", "collapse Unknown"):
            expect(reading).to_contain_text(words)
        assert serious_faults(page) == []
        page.select_option("#earthquake", label="East")
        expect(reading).to_contain_text("Shaking Unknown")
        expect(reading).to_contain_text("does not mean that it is safe")

        page.get_by_label("Municipality").select_option("")
        expect(tap(page, (0.5, 0.93))).to_contain_text("outside the map")
        page.focus("#map")
        page.keyboard.press("Enter")
        expect(reading).to_contain_text("Shaking")


def test_the_base_map_is_off_until_it_is_chosen_and_then_has_its_notices(browser, folder, served):
    """Its tiles come from the test's own server."""
    Image.new("RGB", (256, 256), "white").save(folder / "tile.png")
    real = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png"
    text = (folder / "en.html").read_text()
    assert text.count(real) == 1
    (folder / "own-tiles.html").write_text(text.replace(real, "tile.png"))
    with phone(browser, served, "own-tiles.html#place=28901") as page:
        tiles, notices = (
            page.locator("img.leaflet-tile"),
            page.locator(".leaflet-control-attribution"),
        )
        position(page, NORTH)
        expect(tiles).to_have_count(0)
        page.get_by_label("Show roads").check()
        expect(tiles.first).to_be_visible()
        link = notices.get_by_role("link", name="GSI Tiles")
        expect(link).to_have_attribute("href", "https://maps.gsi.go.jp/development/ichiran.html")
        assert colour_at(page, NORTH) == CLASS_COLOURS["6+"]
        page.evaluate("void map.setZoom(7, {animate: false})")
        expect(notices).to_contain_text("Shoreline data")
