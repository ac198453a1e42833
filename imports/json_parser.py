"""The API's JSON parser, with the same limit of nesting as imported files."""

import io
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from core.language import translate
from imports.formats.json_stream import TOO_DEEP, Nesting


class ShallowJSONParser(JSONParser):
    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body, nesting = io.BytesIO(), Nesting()
        while piece := stream.read(1 << 16):
            if nesting.is_too_deep(piece):
                raise ParseError(translate(TOO_DEEP))
            body.write(piece)
        body.seek(0)
        return super().parse(body, media_type, parser_context)
