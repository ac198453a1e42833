"""A new user who follows the staff guide, in Japanese.

Set YUREMAP_SCREENSHOTS to a folder to keep a picture of every screen.
"""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.paths import ROOT

expect.set_options(timeout=90_000)
GUIDE = (ROOT / "docs/guide-ja.md").read_text()
# What a Japanese page may hold in English: names in the data, paths, and the sample's glosses.
_DATA = re.compile(
    r"\((sample|The |Approximate)[^)]*\)|https?://\S+|\B/\S+|\S+\.(csv|json|zip)"
    r"|Si & Midorikawa|[A-Z][\w'-]* (\w+[ -])*(fault|Fault)[\w/() ,'-]*",
    re.ASCII,
)
_ENGLISH = re.compile(r"\b[A-Za-z]{2,} [a-z]{2,} [a-z]{2,}\b|\b(None|True|False|nan|null)\b")
_IDENTIFIER = re.compile(r"\b[a-z]+(_[a-z0-9]+)+\b|%\(\w+\)|\{\{")


class Walker:
    def __init__(self, page):
        self.page, self.screens, self.clicks, self.faults = page, 0, 0, []

    def press(self, name, within="#content"):
        """Whatever is pressed must be named in the guide."""
        assert name in GUIDE, name
        area = self.page.locator(within)
        controls = area.get_by_role("link", name=name).or_(area.get_by_role("button", name=name))
        controls.or_(area.locator("summary", has_text=name)).first.click()
        self.clicks += 1

    def select(self, label, choice):
        self.page.get_by_label(label, exact=True).first.select_option(label=choice)
        self.clicks += 2  # one opens the list

    def menu(self, name, add=False):
        assert name in GUIDE, name
        row = self.page.locator("#nav-sidebar tr").filter(
            has=self.page.get_by_text(name, exact=True)
        )
        row.locator("a").nth(int(add)).click()

    def look(self, name, technical=False):
        """A `technical` page may name columns of files or of SQL."""
        page, self.screens = self.page, self.screens + 1
        page.wait_for_load_state("networkidle")
        text = _DATA.sub("", page.locator("body").inner_text())
        found = [m[0] for pattern in (_ENGLISH, _IDENTIFIER) for m in pattern.finditer(text)]
        self.faults += [f"{name}: {each}" for each in found if not technical]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            self.faults.append(f"{name}: wider than the window")
        if page.evaluate("[...document.images].some(i => i.complete && !i.naturalWidth)"):
            self.faults.append(f"{name}: a broken picture")
        if folder := os.environ.get("YUREMAP_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{self.screens:02}-{name}.png"), full_page=True)

    def upload(self, name, files):
        self.page.set_input_files("#id_uploads", files)
        self.look(f"{name}-form", technical=True)
        self.press("取込を開始")
        expect(self.page.get_by_role("button", name="この内容で登録")).to_be_visible()
        self.look(f"{name}-check", technical=True)
        self.press("この内容で登録")
        expect(self.page.locator(".notice.success")).to_contain_text("取込が完了しました")
        self.look(f"{name}-report", technical=True)

    def start_import(self, label):
        self.menu("データ取込", add=True)
        assert label in GUIDE, label
        self.page.locator(
            ".cards li", has=self.page.get_by_role("heading", name=label)
        ).get_by_role("link").click()

    def compute(self, name):
        self.look(f"{name}-scenario")
        self.press("保存して計算")
        expect(self.page.locator("#map .leaflet-tile-loaded").first).to_be_attached()
        self.look(f"{name}-run")

    def download(self, name):
        with self.page.expect_download(timeout=120_000) as download:
            self.press(name)
        return download.value.path()

    def keep(self, path, name):
        """Put a downloaded file beside the screenshots."""
        if folder := os.environ.get("YUREMAP_SCREENSHOTS"):
            Path(folder, name).write_bytes(path.read_bytes())
