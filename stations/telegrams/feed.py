"""Read JMA's Atom feed, and fetch each earthquake telegram that it lists, once.

JMA blocks an address that downloads too much. So the feed is asked for only if it has changed, a
link is remembered before it is followed, and every failure lengthens the wait.
"""

import re
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.utils import timezone

from core import jobs
from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats.telegrams.atom import earthquake_entries
from stations.models import FeedLink, IntakeStatus, TelegramSettings
from stations.models.intake import Way
from stations.telegrams.fetching import FetchFailed, NotFetched, fetch, on_own_host
from stations.telegrams.receiving import note, receive
from stations.telegrams.status import alone_at, record_failure, record_success, status_of

_LONGEST_WAIT_S, _LONGEST_ASKED_WAIT_S = 600, 3600
_MOST_ATTEMPTS = 8  # for one telegram: over about half an hour
_LINKS_AT_ONCE = 20  # so that catching up doesn't keep the feed from being read
# The short feed holds the last ten minutes at least. The long one holds days, but is made hourly.
_SHORT_FEED_HOLDS = timedelta(minutes=10)
_LONG_FEED_LAGS = timedelta(minutes=65)


def long_feed_url(feed_url: str) -> str | None:
    """eqvol_l.xml for eqvol.xml. None if the address is not of that form."""
    url, count = re.subn(r"(?<!_l)\.xml$", "_l.xml", feed_url)
    return url if count else None


def _wait(failures: int, interval_s: int, asked_s: int = 0) -> timedelta:
    backed_off_s = min(interval_s * 2 ** min(failures, 10), _LONGEST_WAIT_S)
    return timedelta(seconds=max(backed_off_s, min(asked_s, _LONGEST_ASKED_WAIT_S)))


def _list_links(status: IntakeStatus, url: str, since: datetime | None = None) -> None:
    """Remember the links of a feed that are new, to be fetched."""
    fetched, now = fetch(url, status.validators.get(url)), timezone.now()
    entries = earthquake_entries(fetched.data) if fetched.data is not None else []
    links, elsewhere = [], []
    for entry in entries:
        listed_at = entry.updated_at or now
        if since and listed_at < since:
            continue
        try:
            links.append(
                FeedLink(url=on_own_host(entry.link, url), listed_at=listed_at, next_try_at=now)
            )
        except NotFetched as refusal:
            elsewhere.append((entry.link, refusal.message))
    FeedLink.objects.bulk_create(links, ignore_conflicts=True)
    for link, message in elsewhere[:_LINKS_AT_ONCE]:
        if FeedLink.objects.get_or_create(url=link, defaults={"listed_at": now})[1]:
            note(Way.FEED, link, message, is_problem=True)
    status.validators[url] = fetched.conditions


def _try_later(link: FeedLink, cause: Message, wait: timedelta) -> None:
    if link.attempts < _MOST_ATTEMPTS:
        link.next_try_at = timezone.now() + wait
        text = _("%(cause)s It will be tried again.", cause=cause)
    else:
        text = _("%(cause)s It was given up. Import this telegram by hand.", cause=cause)
    note(Way.FEED, link.url, text, is_problem=True)


def _fetch_links(chosen: TelegramSettings) -> bool:
    """Fetch the newest first, since it overtakes the others. False if that had to stop."""
    due = FeedLink.objects.filter(next_try_at__lte=timezone.now()).order_by("-listed_at", "pk")
    for link in due[:_LINKS_AT_ONCE]:
        if jobs.ending.is_set():
            return False
        wait = _wait(link.attempts, chosen.feed_interval_s)
        link.attempts, link.next_try_at = link.attempts + 1, None
        try:
            data = fetch(on_own_host(link.url, chosen.feed_url)).data or b""
        except NotFetched as refusal:
            note(Way.FEED, link.url, refusal.message, is_problem=True)
        except FetchFailed as failure:
            _try_later(link, failure.message, max(wait, _wait(0, 0, failure.wait_s)))
            if failure.is_of_server:  # the others would fail too, and each may take long to
                link.save()
                return False
        else:
            received = receive(data, urlsplit(link.url).path.rpartition("/")[2], Way.FEED)
            if received.is_cut_short or (received.problem and not received.fault):
                _try_later(link, _("The telegram was not stored."), wait)
        link.save()
    return True


def _note_gap(status: IntakeStatus, now: datetime) -> None:
    if status.succeeded_at and now - status.succeeded_at > _SHORT_FEED_HOLDS:
        status.gap_began_at = status.gap_began_at or status.succeeded_at
        status.gap_ended_at = status.catch_up_at = now


def _catch_up(status: IntakeStatus, feed_url: str) -> None:
    """Read the long feed after a gap, and once more when it must cover the gap's end."""
    now, url = timezone.now(), long_feed_url(feed_url)
    began_at, ended_at = status.gap_began_at, status.gap_ended_at
    if not (began_at and ended_at):
        return
    covered_at = ended_at + _LONG_FEED_LAGS
    try:
        if url:
            _list_links(status, url, since=began_at - _SHORT_FEED_HOLDS)
        status.catch_up_at = covered_at if url and now < covered_at else None
    except Refusal as refusal:
        text = _(
            "What was missed could not be read from the long feed. %(cause)s", cause=refusal.message
        )
        note(Way.FEED, url or "", text, is_problem=True)
        is_hopeless = now > covered_at + _LONG_FEED_LAGS
        status.catch_up_at = None if is_hopeless else now + timedelta(seconds=_LONGEST_WAIT_S)
    if not status.catch_up_at:
        status.gap_began_at = status.gap_ended_at = None
    status.save()


def read_feed_if_due() -> None:
    """Read the feed and fetch what is new in it, if it is on and its time has come."""
    chosen = TelegramSettings.current()
    if not chosen.feed_is_on:
        return
    with alone_at(Way.FEED) as is_alone:
        status, now = status_of(Way.FEED, chosen.feed_url), timezone.now()
        if not is_alone or (status.next_try_at and now < status.next_try_at):
            return
        try:
            _list_links(status, chosen.feed_url)
        except Refusal as refusal:
            asked_s = refusal.wait_s if isinstance(refusal, FetchFailed) else 0
            status.next_try_at = now + _wait(status.failures, chosen.feed_interval_s, asked_s)
            record_failure(status, refusal.message)
            return
        _note_gap(status, now)
        status.next_try_at = now + timedelta(seconds=chosen.feed_interval_s)
        record_success(status)
        is_answering = _fetch_links(chosen)
        if is_answering and status.catch_up_at and status.catch_up_at <= now:
            _catch_up(status, chosen.feed_url)
            _fetch_links(chosen)
