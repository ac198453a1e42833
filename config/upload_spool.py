"""Answer an upload that fills the disk. Waitress spools a request to a file before Django sees it,
and would otherwise drop the connection without a word."""

from contextlib import suppress
from http import HTTPStatus

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

from core.full_disk import FULL_DISK, is_full_disk
from core.language import in_every_language


class _NoSpace(Error):
    code = HTTPStatus.INSUFFICIENT_STORAGE.value
    reason = HTTPStatus.INSUFFICIENT_STORAGE.phrase


class _Parser(HTTPRequestParser):
    is_discarding = False

    def received(self, data: bytes) -> int:
        if not self.is_discarding:
            try:
                return super().received(data)
            except OSError as error:
                if not is_full_disk(error):
                    raise
            self.is_discarding = True
            with suppress(OSError):  # closing tries once more to write
                self.close()
            self.body_rcv = None
        # A browser reads no answer until it has sent everything.
        self.body_bytes_received += len(data)
        if self.body_bytes_received >= self.content_length:
            self.error = _NoSpace("\n\n".join(in_every_language(FULL_DISK).values()))
            self.completed = True
        return len(data)


class SpoolingChannel(HTTPChannel):
    parser_class = _Parser
