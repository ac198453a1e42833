"""A run's page in Chromium, on a laptop's screen."""

import io
from unicodedata import normalize

import pypdf
import pytest
from PIL import Image
from playwright.sync_api import expect

from ground.maps.scales import CLASS_COLOURS
from tests.browsing import signed_in
from tests.scenarios import kobe

expect.set_options(timeout=30_000)
RUN = "/admin/scenarios/run/1/change/"
SHELTERS = 800  # enough for their tab to be fetched


@pytest.fixture(scope="module")
def page(installation, browser):
    installation.add_administrator()
    rows = "".join(f"<b>{n}号,35.021,{135.001 + n / 1e4:.4f}\n" for n in range(SHELTERS))
    installation.python(
        "from tests.scenarios.kobe import load_kobe; from tests.stored import compute, load;"
        f"load_kobe(); load('facilities', {'名称,緯度,経度' + chr(10) + rows!r});"
        f"load('faults', {kobe.DIPPING_FAULT!r}); compute('D1')"
    )
    with installation.serve("serve", "--no-worker") as site, signed_in(browser, site.url) as page:
        yield page
    assert "Traceback" not in site.output


def opened(page, address=""):
    page.goto("/health")  # so that the next is no mere change of the fragment
    page.goto(RUN + address)
    expect(page.locator("[role=tab][aria-selected=true]")).to_have_count(1)


def names(page):
    return page.locator("#municipalities tbody tr:visible .town").all_inner_texts()


def test_the_first_screen_has_the_figures_the_actions_and_a_map_in_the_legends_colours(page):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    opened(page)
    for part in ("#headlines", "#actions", "#map", "[role=tablist]"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator("[data-figure=deaths]")).to_contain_text("約")
    assert not [url for url in asked if "/tiles/" in url or "towns.json" in url]

    # The fault lies under the whole area, and tints none of it.
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    middle = picture.crop([round(side * share) for share in (0.4, 0.6) for side in picture.size])
    _count, commonest = max(middle.getcolors(10**6))
    assert f"#{bytes(commonest).hex()}" in CLASS_COLOURS.values()


def test_a_table_sorts_and_filters_and_a_row_goes_to_its_town(page):
    opened(page, "#towns")
    as_listed = ["神戸市（2区の計）", "神戸市東灘区", "神戸市灘区", "東町<script>"]
    assert names(page) == as_listed
    by_cells = page.locator("#municipalities").get_by_role("button", name="メッシュ数")
    by_cells.click()
    assert names(page)[2:] == ["神戸市灘区", "神戸市東灘区"]
    by_cells.click()
    assert names(page)[:2] == ["神戸市東灘区", "神戸市灘区"]
    by_cells.click()
    assert names(page) == as_listed

    page.get_by_role("tabpanel").get_by_label("絞り込み").fill("２８９")
    assert names(page) == ["東町<script>"]
    page.locator("#municipalities tbody tr:visible td").last.click()
    expect(page.locator("#map .chosen-place")).to_be_in_viewport(ratio=1)
    page.locator(".leaflet-popup").get_by_role("link", name="東町<script>").click()
    expect(page.locator("#content h1")).to_contain_text("東町<script>")
    expect(page.locator("#map .leaflet-tile-loaded").first).to_be_attached()


def test_tabs_follow_the_keyboard_and_the_address_and_print_unfolded(page):
    opened(page, "#evacuation")
    expect(page.locator("#evacuation-table")).to_be_in_viewport()
    page.get_by_role("tab", selected=True).focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    assert page.url.endswith("#facility")
    expect(page.locator("#facilities-table tbody tr")).to_have_count(SHELTERS + 1)
    page.get_by_role("tabpanel").get_by_label("絞り込み").fill("<b>799号")
    page.locator("#facilities-table tbody tr:visible button").press("Enter")
    expect(page.locator(".leaflet-popup")).to_contain_text("<b>799号")

    opened(page, "#damage")
    pages = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    printed = "".join(normalize("NFKC", "".join(each.extract_text() for each in pages)).split())
    for words in ("最大震度", "収容人数", "2区の計"):
        assert words in printed
    assert "この計算を採用" not in printed
