"""JMA's feed, as a server on loopback plays it."""

import gzip
import threading
import zlib
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.template import Context, Template
from django.utils import timezone, translation

from stations.models import IntakeNote, IntakeStatus, Telegram, TelegramSettings
from stations.telegrams.feed import read_feed_if_due
from stations.telegrams.fetching import NotFetched, on_own_host
from tests.made_up_telegrams import telegram

FEED, LONG_FEED = "/feed/eqvol.xml", "/feed/eqvol_l.xml"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        page = self.server.pages.get(self.path, (404, {}))
        code, headers, body = (200, {}, page) if isinstance(page, bytes) else (*page, b"")
        tag = f'"{zlib.crc32(body)}"'
        if body and self.headers["If-None-Match"] == tag:
            code, body = 304, b""
        self.server.answers.append((self.path, code))
        self.send_response(code)
        for name, value in ({"ETag": tag, "Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_arguments):
        pass


@pytest.fixture
def servers():
    """The feed's server, and another that must never be asked."""
    pair = [HTTPServer(("127.0.0.1", 0), Handler) for _each in range(2)]
    for server in pair:
        server.pages, server.answers, server.url = {}, [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield pair
    for server in pair:
        server.shutdown()
        server.server_close()
    assert pair[1].answers == []


@pytest.fixture
def jma(db, servers):
    TelegramSettings(pk=1, feed_is_on=True, feed_url=servers[0].url + FEED).save()
    return servers[0]


@pytest.fixture
def read_after(monkeypatch):
    """Let some seconds pass, and then have the worker look."""
    now = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[0])

    def read(seconds=0):
        now[0] += timedelta(seconds=seconds)
        read_feed_if_due()

    return read


def feed(*links, title="震源・震度に関する情報", updated=None):
    time = (updated or timezone.now()).isoformat()
    entry = f'<entry><title>{title}</title><updated>{time}</updated><link href="{{}}"/></entry>'
    volcano = '<entry><title>降灰予報（定時）</title><link href="/data/ash.xml"/></entry>'
    entries = "".join(map(entry.format, links))
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{volcano}{entries}</feed>'.encode()


def problems():
    return [note.text["en"] for note in IntakeNote.objects.filter(is_problem=True).order_by("pk")]


def home_page_note():
    with translation.override("en"):  # a request may have left another language active
        return Template("{% load telegrams %}{% telegram_intake %}").render(Context()).strip()


def test_it_is_off_until_it_is_turned_on(db, servers, client):
    assert not TelegramSettings.current().feed_is_on
    TelegramSettings(pk=1, feed_url=servers[1].url + FEED).save()
    read_feed_if_due()
    assert "feed" not in client.get("/health").json()
    assert home_page_note() == ""


def test_nothing_is_fetched_twice(jma, read_after, client):
    jma.pages = {FEED: feed("/a.xml", "/bad.xml"), "/a.xml": telegram(52), "/bad.xml": b"oops"}
    read_after()
    read_after(5)
    read_after(30)
    jma.pages |= {FEED: gzip.compress(feed(f"{jma.url}/b.xml", "/a.xml")), "/b.xml": telegram(53)}
    read_after(30)
    assert jma.answers == [
        *((FEED, 200), ("/a.xml", 200), ("/bad.xml", 200)),
        *((FEED, 304), (FEED, 200), ("/b.xml", 200)),
    ]
    assert (Telegram.objects.count(), len(problems())) == (2, 1)
    assert client.get("/health").json()["feed"]["ok"]
    assert f"Last read at {timezone.localtime():%Y-%m-%d %H:%M:%S}" in home_page_note()
    TelegramSettings.objects.update(feed_interval_s=10)
    IntakeStatus.objects.update(succeeded_at=timezone.now() - timedelta(minutes=1))
    assert not client.get("/health").json()["feed"]["ok"]


def test_links_and_redirects_stay_on_the_feeds_host(jma, servers, read_after):
    elsewhere = f"{servers[1].url}/a.xml"
    jma.pages = {
        FEED: feed(elsewhere, "/away.xml", "/loop.xml", "/huge.xml", "/moved.xml"),
        "/away.xml": (302, {"Location": elsewhere}),
        "/loop.xml": (302, {"Location": "/loop.xml"}),
        "/huge.xml": (200, {"Content-Length": 10**9}),
        "/moved.xml": (301, {"Location": "/here.xml"}),
        "/here.xml": telegram(52),
    }
    read_after()
    causes = ("leads away", "leads away", "again and again", "larger than")
    assert all(cause in text for cause, text in zip(causes, problems(), strict=True))
    assert Telegram.objects.count() == 1


def test_which_links_are_of_the_same_host():
    base = "https://feed.example/xml/eqvol.xml"
    for link in ("/a.xml", "../a.xml#top", "http://feed.example/a.xml", "//FEED.example:443/a.xml"):
        assert on_own_host(link, base) == "https://feed.example/a.xml"
    others = ("//feed.example.test/", "//feed.example@other.example/", "//feed.example:8/", "//[")
    for link in (*others, "file:///a.xml", "ftp://feed.example/a.xml"):
        with pytest.raises(NotFetched):
            on_own_host(link, base)


def test_a_feed_that_is_down_is_asked_ever_more_rarely(jma, read_after, client):
    jma.pages[FEED] = (500, {})
    asked_at_s = []
    for step in range(16):
        read_after(30)
        if len(jma.answers) > len(asked_at_s):
            asked_at_s.append(30 * step)
    assert asked_at_s == [0, 30, 90, 210, 450]
    assert problems() == ["The server answered with error 500."]
    health = client.get("/health")
    assert (health.status_code, health.json()["feed"]) == (200, {"ok": False, "last_success": None})
    assert "error 500" in home_page_note()
    jma.pages[FEED] = (503, {"Retry-After": 2000})
    read_after(600)
    jma.pages[FEED] = feed()
    read_after(1000)
    assert len(jma.answers) == 6
    read_after(1000)
    assert IntakeNote.objects.first().text["en"] == "It can be read again."


def test_an_answer_that_is_cut_short_or_no_feed_is_a_failure(jma, read_after):
    for page in ((200, {"Content-Length": 50}), b"<html></html>"):
        jma.pages[FEED] = page
        read_after(600)
    assert ["stopped answering" in problems()[0], "not an Atom" in problems()[1]] == [True, True]


def test_a_telegram_that_fails_is_tried_again_though_the_feed_is_unchanged(jma, read_after):
    jma.pages = {FEED: feed("/late.xml", "/a.xml"), "/a.xml": telegram(52)}
    read_after()
    assert Telegram.objects.count() == 1
    jma.pages["/late.xml"] = telegram(53)
    read_after(30)
    assert Telegram.objects.count() == 2


def test_what_was_missed_comes_from_the_long_feed(jma, read_after):
    jma.pages = {FEED: feed(), "/a.xml": telegram(51), "/b.xml": telegram(52)}
    read_after()
    long_ago = feed("/old.xml", updated=timezone.now() - timedelta(days=2))
    jma.pages[LONG_FEED] = long_ago.replace(b"</feed>", feed("/a.xml").partition(b">")[2])
    read_after(3 * 3600)
    assert Telegram.objects.count() == 1
    # The long feed is made hourly, so the end of the gap appears in it only later.
    jma.pages[LONG_FEED] = feed("/a.xml", "/b.xml")
    for _each in range(16):
        read_after(300)
    fetched = [path for path, _code in jma.answers if path != FEED]
    assert fetched == [LONG_FEED, "/a.xml", LONG_FEED, "/b.xml"]
