"""The briefing in Chromium, on the production server and a real worker, with no click."""

from playwright.sync_api import expect

from tests.briefings import HOSTILE, INPUTS, xml
from tests.browsing import signed_in

expect.set_options(timeout=30_000)
LIVE = "/admin/scenarios/firsthourreport/live/"
FITS = (
    "document.documentElement.scrollHeight <= 768 && document.documentElement.scrollWidth <= 1366"
)


def test_open_pages_follow_the_earthquake_and_say_when_they_cannot(browser, installation):
    installation.add_administrator()
    for kind, content in INPUTS.items():
        installation.load(kind, content)
    installation.run("office", "--area", "28")
    with installation.serve("serve") as site, signed_in(browser, site.url) as screen:
        home, drill = screen.context.new_page(), screen.context.new_page()
        home.goto("/admin/")
        screen.goto(LIVE)
        expect(screen.locator("main")).to_contain_text("地震の速報はありません")

        installation.load("telegrams", xml("VXSE51", event="7", real=False))
        expect(screen.locator(".drill-mark")).to_have_text("訓練")
        drill.goto(f"{LIVE}?event=drill-7")

        installation.load("telegrams", xml(name=HOSTILE))
        expect(screen.locator('[data-basis="stations"] .municipalities')).to_contain_text(HOSTILE)
        expect(screen.locator(".silent")).to_contain_text("=1+1")
        expect(screen.locator("svg .silent-station")).to_have_count(1)
        expect(screen.locator(".drill-mark")).to_have_count(0)
        assert screen.evaluate(FITS)
        expect(drill.locator('[data-basis="stations"]')).to_be_visible()

        home.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        expect(home.locator("#briefing-banner .real")).to_contain_text(HOSTILE)
        home.get_by_role("button", name="閉じる").click()
        home.reload()
        expect(home.locator("#briefing-banner .real")).to_have_count(0)

        drill.clock.install()
        drill.reload()
        drill.route("**/firsthourreport/**", lambda route: route.abort())
        with drill.expect_event("requestfailed"):
            pass
        drill.clock.fast_forward(6000)
        expect(drill.locator("#lost")).to_contain_text("サーバーと通信できません")
        expect(drill.locator("#lost")).to_be_visible()
        drill.unroute("**/firsthourreport/**")
        expect(drill.locator("#lost")).to_be_hidden()

        installation.query("DELETE FROM django_session")
        drill.clock.fast_forward(16_000)
        expect(drill.locator("#signed-out")).to_be_visible()
    assert "Traceback" not in site.output
