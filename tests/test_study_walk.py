"""A new official follows the staff guide's first part, from an empty home to the residents' map.

With `-s` it prints how many clicks and seconds that took.
"""

import random
import re
import time

import pypdf
import pytest
from playwright.sync_api import expect

from tests import made_up
from tests.browsing import click_fault, drop, signed_in
from tests.walking import GUIDE, Walker

# MLIT's codes: Yokohama's and Kawasaki's wards are covered by their cities' rows.
KANAGAWA = (14100, 14130, 14150, 14201, *range(14203, 14209), *range(14210, 14219), 14301, 14321)
KANAGAWA += (14341, 14342, *range(14361, 14365), 14366, 14382, 14383, 14384, 14401, 14402)


def made_up_stock(folder):
    """A table as Excel saves it, and the number of buildings in it."""
    numbers = random.Random(1)
    rows = [[code, *(numbers.randrange(500, 9000) for _class in range(6))] for code in KANAGAWA]
    text = f"市区町村コード,{made_up.STOCK_COLUMNS}" + "".join(
        ",".join(map(str, row)) + "\r\n" for row in rows
    )
    path = made_up.write(folder, "架空の建物.csv", text.encode("cp932"))
    return path, sum(sum(row[1:]) for row in rows)


def set_up(user, prefecture, files=()):
    user.look("home")
    user.select("都道府県", prefecture)
    user.press("この都道府県に決める")
    user.look("downloads", technical=True)
    if files:
        assert "まとめてホームにドロップ" in GUIDE
        drop(user.page, *files)
        done = user.page.locator("#dropped .notice.success")
        expect(done).to_contain_text("取込が完了しました", timeout=600_000)
        user.look("dropped", technical=True)


def run_study(user, faults):
    page = user.page
    user.press("地図で地震を選ぶ")
    for number, fault in enumerate(faults, 1):
        click_fault(page, fault)
        user.clicks += 1
        expect(page.locator("#chosen")).to_contain_text(f"({number})")
    user.look("earthquakes")
    user.press("選んだ地震で調査を作成して計算")
    expect(page.locator("#summary tbody tr")).to_have_count(len(faults))
    user.look("study")


def downloaded_pages(user, button, name):
    """The text of each page of the PDF that a button makes, and the size of its first."""
    user.press(button, ".study-actions")
    expect(user.page.locator(".notice.success")).to_be_visible(timeout=300_000)
    user.look(name)
    path = user.download("ダウンロード")
    user.keep(path, f"{name}.pdf")
    pages = pypdf.PdfReader(path).pages
    sides_mm = sorted(round(side * 25.4 / 72) for side in pages[0].mediabox[2:])
    return ["".join(page.extract_text().split()) for page in pages], sides_mm


def walk(fresh, browser, prefecture, files, faults, municipality):
    """The pages of the report and of the sheet, which are checked for what every study has."""
    with fresh.serve() as site:
        password = re.search(r"Password: (\S+)", site.output)[1]
        with signed_in(browser, site.url, "admin", password) as page:
            user, started = Walker(page), time.monotonic()
            set_up(user, prefecture, files)
            run_study(user, faults)
            names = page.locator("#summary td.name > a").all_inner_texts()
            report, report_mm = downloaded_pages(user, "報告書（PDF）", "report")
            user.press("調査に戻る")
            user.select("市区町村", municipality)
            sheet, sheet_mm = downloaded_pages(user, "住民向けマップ（A3）", "sheet")
            print(f"{prefecture}: {user.clicks} clicks, {time.monotonic() - started:.0f} s")  # noqa: T201
        counts = fresh.query("SELECT count(*) FROM scenarios_study")
    assert "Traceback" not in site.output
    assert user.faults == []
    assert counts == [(2,)]  # the sample's, and this one
    assert (report_mm, sheet_mm) == ([210, 297], [297, 420])
    assert all("".join(name.split()) in "".join(report) for name in names)
    assert all(word in "".join(report) for word in (prefecture, municipality, "目次", "死者"))
    assert municipality in sheet[0]
    return "".join(report), "".join(sheet)


@pytest.mark.long
def test_kanagawa_from_the_national_downloads(real_data, fresh, browser, tmp_path):
    stock, buildings = made_up_stock(tmp_path)
    files = [*(real_data / "national").iterdir(), *(real_data / "population").iterdir(), stock]
    report, sheet = walk(fresh, browser, "神奈川県", files, ("伊勢原", "立川", "北伊豆"), "平塚市")
    assert "サンプル" not in report + sheet
    assert "横浜市" in report
    totals = fresh.sql(
        """SELECT whole_area FROM quantity JOIN run_history USING (run_id)
        WHERE quantity = 'buildings' AND NOT run_history.uses_sample"""
    )
    assert [round(float(row["whole_area"]) / buildings, 4) for row in totals] == [1] * 3


@pytest.mark.long
def test_hyogo_on_the_sample(fresh, browser):
    report, sheet = walk(fresh, browser, "兵庫県", (), ("F54", "F55", "琵琶湖"), "豊岡市")
    assert "サンプル" in report
    assert "サンプル" in sheet
