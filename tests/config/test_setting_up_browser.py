"""From an empty home to a study, in Chromium and in Japanese: one drop, and clicks on the map."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import made_up
from tests.browsing import click_fault, drop, signed_in
from tests.scenarios.test_earthquake_choice import FAULTS, GROUND, PEOPLE

expect.set_options(timeout=60_000)
# The first two lie on one another; the markup must stay text in the map's pop-up.
MORE_FAULTS = (
    "TWIN1,<img src=x onerror=alert(1)>,6.5,crustal,34.9,135.25,2,0,90,20,12\n"
    "TWIN2,連動,6.9,crustal,34.9,135.25,2,0,90,20,16\n"
)


def serious_faults(page):
    found = Axe().run(page, "#content").response["violations"]
    serious = (each for each in found if each["impact"] in ("serious", "critical"))
    return [(each["id"], [node["html"] for node in each["nodes"]]) for each in serious]


@pytest.mark.long
def test_from_an_empty_home_to_a_study(browser, installation, tmp_path):
    (inner := tmp_path / "downloads" / "inner").mkdir(parents=True)
    made_up.write(inner.parent, "ground.csv", GROUND)
    made_up.write(inner.parent, ".DS_Store", b"\0\1")
    made_up.write(inner, "faults.csv", FAULTS + MORE_FAULTS)
    towns = made_up.write(tmp_path, "n03.zip", made_up.zipped({"n03.geojson": made_up.TOWNS}))
    installation.add_administrator()
    with installation.serve("serve") as site, signed_in(browser, site.url) as page:
        page.get_by_label("都道府県", exact=True).select_option(label="兵庫県")
        page.get_by_role("button", name="この都道府県に決める").click()
        expect(page.locator("#map path.first-mesh")).to_have_count(6)
        expect(page.locator("#needs [data-state=missing]")).to_have_count(7)
        assert serious_faults(page) == []
        drop(page, inner.parent, towns)
        expect(page.locator("#dropped")).to_contain_text("取込が完了しました")
        page.set_input_files("#id_uploads", made_up.write(tmp_path, "people.csv", PEOPLE))
        expect(page.locator("#need-population")).to_contain_text("people")

        page.get_by_role("link", name="地図で地震を選ぶ").click()
        chosen = page.locator("#chosen")
        click_fault(page, "NEAR")
        expect(chosen).to_have_text("選んだ地震 (1): <b>近い断層")
        click_fault(page, "TWIN1")
        page.locator(".leaflet-popup").get_by_label("<img").check()
        expect(chosen).to_contain_text("(2)")
        assert serious_faults(page) == []

        page.get_by_role("button", name="Mw").press("Enter")
        expect(page.locator("#candidates tbody tr").first).to_contain_text("巨大地震")
        beneath = page.locator("#candidates").get_by_label("直下の地震")
        beneath.press("Enter")  # makes no study
        beneath.press("Space")
        page.get_by_label("断層の範囲").select_option("200")
        page.get_by_role("button", name="表示", exact=True).click()
        expect(page.locator("#candidates")).to_contain_text("遠い断層")
        expect(chosen).to_contain_text("(3)")

        page.get_by_role("button", name="選んだ地震で調査を作成して計算").click()
        expect(page.locator("#summary tbody tr")).to_have_count(3)
        page.goto("/")
        expect(page.locator("#studies")).to_contain_text("兵庫県 地震被害想定調査")
        page.locator("#setting-up > summary").click()
        expect(page.locator("#map path.first-mesh")).to_have_count(6)
    assert "Traceback" not in site.output
    assert installation.query("SELECT count(*) FROM scenarios_editionrun") == [(3,)]
