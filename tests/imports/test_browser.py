"""An upload in Chromium, in Japanese. Set YUREMAP_SCREENSHOTS to a folder to keep each screen."""

import pytest
from playwright.sync_api import expect

from tests import made_up
from tests.browsing import popup_rows, signed_in
from tests.test_walk import Walker

TABLE = (
    "避難所の一覧（日本測地系）\n呼び名,Y,X,電話\n"
    "<b>甲</b>会館,35.01,135.76,1\n乙会館,35.05,135.70,2\n丙会館,135.7,35.0,3\n"
)


@pytest.mark.long
def test_unknown_headings_are_picked_seen_on_the_map_and_stored(browser, installation, tmp_path):
    installation.add_administrator()
    with installation.serve("serve") as site, signed_in(browser, site.url) as page:
        user = Walker(page)
        page.goto("/admin/imports/import/add/")
        user.look("kinds", technical=True)
        page.locator(".cards li").first.get_by_role("link").click()
        page.set_input_files("#id_uploads", made_up.write(tmp_path, "a.csv", TABLE.encode("cp932")))
        user.look("form")
        user.press("取込を開始")

        page.get_by_label("同じファイルを読むデータの種類").select_option("facilities")
        user.look("kind-unknown")
        user.press("この種類として読む")
        for label, heading in {"名称": "呼び名", "緯度": "Y", "経度": "X"}.items():
            page.get_by_label(label, exact=True).select_option(heading)
        user.look("pick-columns", technical=True)
        user.press("この列で読み直す")
        expect(page.locator("#content")).to_contain_text("135.7, 35.0")
        user.look("refused")
        user.press("問題のある行・ファイルを除いて続ける")

        points = page.locator("#map .map-point")
        expect(points).to_have_count(2)
        user.look("check")
        points.first.click()
        assert popup_rows(page)["値"] == "<b>甲</b>会館"
        user.press("この内容で登録")
        expect(page.locator(".notice.success")).to_contain_text("避難所 2 件")
        user.look("stored")
        assert "丙会館" in user.download("除外したものをすべてダウンロード（CSV）").read_text()
        user.press("データを見る")
        expect(page.locator("#result_list tbody tr")).to_have_count(2)
    assert user.faults == []
