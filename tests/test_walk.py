"""A new user follows the staff guide's third part: single imports, runs, queries and a backup."""

import json
import re

import pypdf
import pytest
from playwright.sync_api import expect

from tests import made_up
from tests.browsing import click_map, popup_rows, signed_in
from tests.walking import GUIDE, Walker


def load_kyoto(user, data):
    page = user.page
    user.look("home")
    user.start_import("表層地盤")
    user.upload("ground", sorted(data.glob("ground/*-5[23]3[456].csv")))
    user.press("データを見る")
    user.look("ground")
    user.menu("データ取込", add=True)
    user.look("imports", technical=True)
    user.start_import("行政区域")
    user.upload("boundaries", data / "boundaries/N03-21_26_210101.json")
    user.start_import("断層")
    user.upload("faults", next(data.glob("faults/*TYPE1*")))
    user.press("データを見る")
    page.fill("#searchbar", "F007303")
    page.keyboard.press("Enter")
    expect(page.locator("#result_list tbody tr")).to_have_count(1)
    user.look("faults")


def run_hanaore(user):
    page = user.page
    user.press("シナリオを作成")
    page.get_by_label("京都府", exact=True).check()
    user.compute("hanaore")
    expect(page.locator("#sample-notice")).to_have_count(0)
    expect(page.locator("#municipalities tr", has_text="京都市左京区")).to_contain_text(
        re.compile("6強|7")
    )
    click_map(page, 0.53, 0.55)
    assert "震度" in popup_rows(page)
    user.look("hanaore-cell")


def compare_osaka(user, data):
    page = user.page
    user.menu("地震", add=True)
    typed = {
        "地震コード": "osaka-2018",
        "地震名": "大阪府北部の地震",
        "発生": "平成30年6月18日 7時58分",
        "緯度": "34.8246",
        "経度": "135.6389",
        "深さ": "10.3",
        "モーメントマグニチュード": "５．５",
    }
    for label, value in typed.items():
        page.get_by_label(label).fill(value)
    user.look("earthquake-form")
    page.get_by_role("button", name="保存", exact=True).click()
    user.look("earthquake")
    user.press("観測値を取り込む")
    user.upload("observations", data / "observed/osaka2018_stationlist.json")
    user.press("データを見る")
    user.look("observations")
    user.press("計算して比較")
    page.get_by_label("京都府", exact=True).check()
    user.compute("osaka")
    user.press("観測値と比較")
    expect(page.locator("#verdict")).to_be_visible()
    expect(page.locator("#map .map-point").nth(50)).to_be_attached()
    user.look("comparison")


def add_buildings(user, data, folder):
    page = user.page
    user.start_import("建物")
    heading = user.download("ひな形をダウンロード").read_text("utf-8-sig").splitlines()[0]
    features = json.loads((data / "boundaries/N03-21_26_210101.json").read_text())["features"]
    codes = sorted({feature["properties"]["N03_007"] for feature in features} - {None})
    rows = [heading, *(f"{code},1000,4000,9000,300,500,2000" for code in codes)]
    user.upload(
        "buildings", made_up.write(folder, "京都府の建物.csv", "\r\n".join(rows).encode("cp932"))
    )
    user.menu("シナリオ")
    user.look("scenarios")
    page.get_by_role("link", name="花折").click()
    expect(page.locator("#changes")).to_contain_text("建物")
    user.compute("damage")
    page.get_by_role("tab", name="被害想定").click()
    expect(page.locator("#content")).to_contain_text(f"{16_800 * len(codes):,}")


def report_and_query(user):
    page = user.page
    user.press("この計算を採用")
    user.press("出力")
    user.press("PDF 報告書")
    expect(page.get_by_role("link", name="ダウンロード")).to_be_visible()
    user.look("export")
    path = user.download("ダウンロード")
    text = "".join(sheet.extract_text() for sheet in pypdf.PdfReader(path).pages)
    assert all(words in text for words in ("京都市左京区", "全壊", "J-SHIS"))
    user.keep(path, "report.pdf")
    user.menu("定型集計")
    user.look("queries")
    page.locator("#result_list a").first.click()
    user.look("shipped-query")
    user.menu("定型集計", add=True)
    page.fill("#id_name", "全壊の多い市区町村")
    page.fill("#id_sql", re.search(r"```sql\n(.*?)```", GUIDE, re.DOTALL)[1])
    page.locator("#views summary", has_text="municipality_summary").click()
    expect(page.locator("#views tr:visible", has_text="max_class")).to_contain_text("最大震度")
    user.look("query-form", technical=True)
    page.get_by_role("button", name="保存", exact=True).click()
    expect(page.locator("#content table").first).to_contain_text("京都市")
    user.look("own-query")


@pytest.mark.long
def test_the_walk(real_data, fresh, browser, tmp_path):
    with fresh.serve() as site:
        password = re.search(r"Password: (\S+)", site.output)[1]
        with signed_in(browser, site.url, "admin", password) as page:
            user = Walker(page)
            load_kyoto(user, real_data)
            run_hanaore(user)
            compare_osaka(user, real_data)
            add_buildings(user, real_data, tmp_path)
            report_and_query(user)
            user.menu("計算結果")
            user.look("runs")
            user.press("管理", "#nav-sidebar")
            user.menu("バックアップ")
            user.look("backup")
            backup = made_up.write(
                tmp_path, "backup.zip", user.download("バックアップをダウンロード").read_bytes()
            )
    assert "Traceback" not in site.output
    assert user.faults == []

    query = "SELECT * FROM municipality_summary JOIN run_history USING (run_id) WHERE adopted"
    query += " ORDER BY municipality_code"
    before = fresh.sql(query)
    fresh.query("UPDATE scenarios_run SET adopted = false")
    assert "./run restore --replace" in GUIDE
    fresh.run("restore", "--replace", backup)
    assert fresh.sql(query) == before
    assert "Verified" in fresh.run("verify_run", before[0]["run_id"])
