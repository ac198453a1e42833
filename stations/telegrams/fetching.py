"""Fetch from the feed's own host and from no other, within limits of size and time."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports.formats.telegrams.document import MOST_BYTES, TOO_LARGE

SILENCE_S, DEADLINE_S = 10, 30
_MOST_REDIRECTS = 3
_REDIRECTS = (301, 302, 303, 307, 308)
_OVERLOADED = (429, 503)
_PORTS = {"http": 80, "https": 443}
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class FetchFailed(Refusal):
    """It may work later."""

    def __init__(self, message: Message, wait_s: int = 0, *, is_of_server: bool = True) -> None:
        super().__init__(message)
        self.is_of_server = is_of_server  # and not of this one file
        self.wait_s = wait_s  # that the server asked for


class NotFetched(Refusal):
    """It leads elsewhere or is too large, so asking again is no use."""


@dataclass(frozen=True)
class Fetched:
    data: bytes | None  # None if it has not changed
    conditions: dict[str, str]  # the headers with which to ask for it next time


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


def on_own_host(link: str, base_url: str) -> str:
    """The link as a whole URL, if it has the host and port of `base_url`.

    Between HTTP and HTTPS on their usual ports, it takes HTTPS.
    """
    try:
        own, other = urlsplit(base_url), urlsplit(urljoin(base_url, link))
        own_port, port = (each.port or _PORTS[each.scheme] for each in (own, other))
        if other.hostname == own.hostname and "@" not in other.netloc:
            if (other.scheme, port) == (own.scheme, own_port):
                return other._replace(netloc=own.netloc, fragment="").geturl()
            if {(own.scheme, own_port), (other.scheme, port)} == set(_PORTS.items()):
                host = own.netloc.removesuffix(f":{own_port}")
                return other._replace(scheme="https", netloc=host, fragment="").geturl()
    except (ValueError, KeyError):
        pass
    raise NotFetched(_("This leads away from the feed's own host, so it was not followed."))


def _body(response: HTTPResponse, deadline: float) -> bytes:
    if (response.length or 0) > MOST_BYTES:
        raise NotFetched(TOO_LARGE)
    data = bytearray()
    while piece := response.read1(1 << 16):
        data += piece
        if len(data) > MOST_BYTES:
            raise NotFetched(TOO_LARGE)
        if time.monotonic() > deadline:
            raise TimeoutError("timed out")
    if response.length:
        raise ConnectionError("cut short")
    return bytes(data)


def fetch(url: str, conditions: Mapping[str, str] | None = None) -> Fetched:
    """Get a URL. The body may be gzip, which the readers undo. Raises FetchFailed or NotFetched."""
    headers = {"User-Agent": "Yuremap", "Accept-Encoding": "gzip", **(conditions or {})}
    deadline = time.monotonic() + DEADLINE_S
    # An office's network often needs a proxy, which the environment names.
    proxies = ProxyHandler({} if urlsplit(url).hostname in _LOOPBACK else None)
    opener = build_opener(proxies, _NoRedirects)
    for _hop in range(_MOST_REDIRECTS + 1):
        try:
            request = Request(on_own_host("", url), headers=headers)
            with opener.open(request, timeout=SILENCE_S) as response:
                given = {ask: response.headers.get(name) for name, ask in _CONDITIONS.items()}
                return Fetched(_body(response, deadline), {k: v for k, v in given.items() if v})
        except HTTPError as error:
            with error:
                if error.code == HTTPStatus.NOT_MODIFIED and conditions:
                    return Fetched(None, dict(conditions))
                if error.code not in _REDIRECTS:
                    wait = error.headers.get("Retry-After", "").strip()
                    message = _("The server answered with error %(code)s.", code=error.code)
                    wait_s = int(wait[:9]) if wait.isdecimal() else 0
                    is_of_server = error.code in _OVERLOADED
                    raise FetchFailed(message, wait_s, is_of_server=is_of_server) from None
                url = on_own_host(error.headers.get("Location", ""), url)
        except NotFetched:
            raise
        except (OSError, HTTPException, ValueError) as error:
            cause = str(getattr(error, "reason", error))[:200]
            message = _(
                "The server could not be reached, or stopped answering (%(cause)s).", cause=cause
            )
            raise FetchFailed(message) from None
    raise NotFetched(_("The server redirects again and again."))
