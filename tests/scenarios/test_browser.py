"""The main job in Chromium, in Japanese, on the production server and a real worker."""

import pytest
from playwright.sync_api import expect

from tests import made_up
from tests.browsing import click_map, popup_rows, signed_in
from tests.installation import wait_for

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def site(installation):
    installation.add_administrator()
    with installation.serve("serve") as site:
        yield site
    assert "Traceback" not in site.output


def upload(page, kind, path):
    page.goto(f"/admin/imports/import/upload/{kind}/")
    page.set_input_files("#id_uploads", path)
    page.get_by_role("button", name="取込を開始").click()
    page.get_by_role("button", name="この内容で登録").click()
    expect(page.locator(".notice.success")).to_contain_text("取込が完了しました")


def test_from_a_ground_file_to_a_cell_on_the_map(browser, site, installation, tmp_path):
    ground = made_up.ground(333).replace("mesh_code", "メッシュコード").encode("cp932")
    towns = made_up.TOWNS.replace("西町", "<img src=x onerror=alert(1)>")
    with signed_in(browser, site.url) as page:
        upload(page, "ground", made_up.write(tmp_path, "地盤.csv", ground))
        upload(page, "municipalities", made_up.write(tmp_path, "n03.geojson", towns))

        page.goto("/admin/scenarios/fault/add/")
        page.get_by_label("断層コード").fill("B1")
        page.get_by_label("断層名").fill("画面の断層")
        page.get_by_label("モーメントマグニチュード").fill("７．０")
        plane = {"lat_deg": "34度58分", "lon_deg": "135.0", "top_km": "2", "strike_deg": "0"}
        for name, value in (plane | {"dip_deg": "60", "length_km": "12", "width_km": "16"}).items():
            page.fill(f"#id_planes-0-{name}", value)
        expect(page.locator("#map path.fault-area")).to_have_count(1)
        page.get_by_role("button", name="保存", exact=True).click()

        page.get_by_role("link", name="シナリオを作成").click()
        page.get_by_label("兵庫県", exact=True).check()
        page.get_by_role("button", name="保存して計算").click()
        expect(page.locator("#map .leaflet-tile-loaded").first).to_be_attached()
        expect(page.locator(".map-legend")).to_contain_text("6強")
        expect(page.locator(".town-name").first).to_be_attached()
        expect(page.locator("#municipalities")).to_contain_text("東町")
        expect(page.locator("#formulas")).to_contain_text("司・翠川（1999）")

        click_map(page, 0.45, 0.55)
        shown = popup_rows(page)
        [cell] = installation.sql(
            f"SELECT * FROM cell_result WHERE mesh_code = '{shown['メッシュコード']}'"
        )
        assert shown["地表の最大速度"] == f"{float(cell['pgv']):.2f} cm/s"
        assert shown["震度"].startswith(
            cell["intensity_class"].replace("+", "強").replace("-", "弱")
        )
        assert shown["AVS30"] == "333.0 m/s"
        assert shown["市区町村"] == "<img src=x onerror=alert(1)>"

        page.get_by_label("最大速度 (cm/s)").check()
        expect(page.locator("#map img[src*='/pgv/'].leaflet-tile-loaded").first).to_be_attached()
        with page.expect_download() as download:
            page.get_by_role("link", name="市区町村別 CSV").click()
        assert "東町" in download.value.path().read_text("utf-8-sig")

        page.get_by_role("button", name="English").click()
        expect(page.locator("#formulas")).to_contain_text("Si & Midorikawa (1999)")


def test_two_clicks_draw_a_plane(browser, site):
    with signed_in(browser, site.url) as page:
        page.goto("/admin/scenarios/fault/add/")
        page.get_by_role("button", name="地図上で断層面を描く").click()
        click_map(page, 0.5, 0.6)
        click_map(page, 0.5, 0.55)
        expect(page.locator("#id_planes-0-strike_deg")).to_have_value("0")
        assert 50 < float(page.input_value("#id_planes-0-length_km")) < 200
        for name, value in {"top_km": "1", "dip_deg": "45", "width_km": "15"}.items():
            page.fill(f"#id_planes-0-{name}", value)
        expect(page.locator("#map path.fault-top")).to_have_count(1)


def test_cancel_in_mid_run(browser, site, installation, tmp_path):
    for kind, content in (("ground", made_up.ground()), ("faults", made_up.FAULT)):
        installation.run("import_data", kind, made_up.write(tmp_path, "data.csv", content))
    installation.python(
        "Scenario.objects.create(name='中止用', fault=Fault.objects.get(code='T1'))"
    )
    with signed_in(browser, site.url) as page:
        with installation.cluster.connect() as holder, holder.transaction():
            holder.execute("LOCK results.municipality_class, results.cell_block IN SHARE MODE")
            page.goto("/admin/scenarios/scenario/")
            page.get_by_role("row", name="中止用").get_by_role("button", name="計算").click()
            expect(page.locator(".job-progress [role=status]")).to_contain_text("処理中")
            installation.wait_until_blocked()
            page.get_by_role("button", name="中止する").click()
            expect(page.locator(".notice")).to_contain_text("中止しました")
        wait_for(
            lambda: not installation.query("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'")
        )
    [run] = installation.sql("SELECT * FROM run_history WHERE scenario = '中止用'")
    assert run["status"] == "cancelled"
    assert installation.sql(f"SELECT * FROM cell_result WHERE run_id = {run['run_id']}") == []


def drag(page, selector, right_px, down_px):
    box = page.locator(selector).first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 3
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right_px, y + down_px, steps=3)
    with page.expect_response("**/preview/"):
        page.mouse.up()


@pytest.mark.long
def test_asperities_are_dragged_on_the_fault_and_stay_where_they_were_put(
    browser, site, installation
):
    installation.load(
        "faults", made_up.FAULT_HEADER + "W1,広い断層,7.1,crustal,35,135,3,197,70,60,16\n"
    )
    with signed_in(browser, site.url) as page:
        page.goto("/admin/scenarios/fault/?q=W1")
        page.get_by_role("link", name="広い断層").click()
        page.get_by_role("link", name="アスペリティを配置").click()
        expect(page.locator("#sheet")).to_contain_text("281.5 km² (29.3%)")
        along = page.get_by_label("アスペリティ 1 走向方向")
        before_km = float(along.input_value())
        per_km = page.locator("#planes .asperity").first.bounding_box()["width"] / 14
        drag(page, "#planes .asperity", -4.2 * per_km, 0)
        expect(along).to_have_value(f"{before_km - 4:g}")
        drag(page, "#planes .star", -2000, -2000)
        expect(page.get_by_label("破壊開始点 傾斜方向")).to_have_value("0")
        along.fill("４０")
        along.blur()
        expect(page.locator("#problem")).to_contain_text("重なっています")
        along.fill("2")
        along.blur()
        expect(page.locator("#problem")).to_be_hidden()
        page.get_by_role("button", name="保存して編集を続ける").click()
        expect(page.locator("#sheet")).to_contain_text("35.0000 N, 135.0000 E, 3.0 km")
        expect(along).to_have_value("2")
