"""Waitress, set up for a whole office."""

import resource
import socket
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from config.upload_spool import SpoolingChannel
from imports.formats import limits

# Python runs one thread at a time, so more would add no speed. This many let pages through while
# several long downloads and queries each hold one. Each keeps a connection to the database.
_THREADS = 8
# A browser keeps six connections open.
_MOST_CONNECTIONS = 1_000
_FILES_PER_CONNECTION = 3  # its socket, and a spooled request and response
_BEHIND_PROXY = {
    "trusted_proxy": "*",
    "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for x-forwarded-host",
}


class _Channel(SpoolingChannel):
    """A connection that, near the limit, takes the place of the one that has been idle longest.

    At the limit waitress accepts no more, and the site would stand still until some timed out.
    """

    def __init__(self, server: Any, *args: Any, **kwargs: Any) -> None:
        if len(server.active_channels) >= 0.9 * server.adj.connection_limit:
            idle = [channel for channel in server.active_channels.values() if channel.is_idle()]
            if idle:
                min(idle, key=lambda channel: channel.last_activity).will_close = True
        super().__init__(server, *args, **kwargs)

    def is_idle(self) -> bool:
        return not (self.requests or self.request or self.total_outbufs_len or self.will_close)


def _allow_open_files(wanted: int) -> int:
    """Raise this process's limit, which is often 1,024, as far as it may. It returns the limit."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    return allowed


def web_server(listener: socket.socket) -> Any:
    """The site's server. Its `run` returns on KeyboardInterrupt."""
    files = _allow_open_files(_MOST_CONNECTIONS * _FILES_PER_CONNECTION)
    server = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=_THREADS,
        connection_limit=files // _FILES_PER_CONNECTION,
        asyncore_use_poll=True,  # select() can't watch a descriptor above 1,023
        max_request_body_size=limits.FILE_BYTES + 1_000_000,
        ident="yuremap",
        **(_BEHIND_PROXY if settings.HTTPS else {}),
    )
    server.channel_class = _Channel
    return server
