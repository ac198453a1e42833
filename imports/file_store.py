"""Keep original files in the database, by checksum, and give them back."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from django.db import transaction
from django.db.models import Exists, ManyToOneRel, OuterRef
from django.http import StreamingHttpResponse

from core.pages import attachment
from imports.formats.files import InputFile
from imports.models import KeptChunk, KeptFile

_CHUNK_BYTES = 4 << 20


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    stream.seek(0)
    while chunk := stream.read(_CHUNK_BYTES):
        yield chunk


@transaction.atomic
def keep(stream: IO[bytes]) -> KeptFile:
    digest = hashlib.sha256()
    for chunk in _chunks(stream):
        digest.update(chunk)
    kept, is_new = KeptFile.objects.get_or_create(
        sha256=digest.hexdigest(), defaults={"size_bytes": stream.tell()}
    )
    if is_new:
        for number, chunk in enumerate(_chunks(stream)):
            KeptChunk.objects.create(file=kept, number=number, deflated=zlib.compress(chunk, 1))
    return kept


def content(kept: KeptFile) -> Iterator[bytes]:
    for pk in kept.chunks.order_by("number").values_list("pk", flat=True):
        yield zlib.decompress(KeptChunk.objects.get(pk=pk).deflated)


def written_out(rows: Iterable[Any], folder: Path) -> list[InputFile]:
    """As files for a reader. Each row has a `name` and what was `kept`."""
    files = []
    for row in rows:
        path = folder / f"kept-{row.pk}"
        with path.open("wb") as stream:
            stream.writelines(content(row.kept) if row.kept else ())
        files.append(InputFile(row.name, path))
    return files


def discard_unused() -> None:
    unused = KeptFile.objects.all()
    for relation in KeptFile._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel) and relation.related_model is not KeptChunk:
            users: Any = relation.related_model
            unused = unused.exclude(
                Exists(users.objects.filter(**{relation.field.name: OuterRef("pk")}))
            )
    unused.delete()


def download(
    kept: KeptFile, file_name: str, content_type: str = "application/octet-stream"
) -> StreamingHttpResponse:
    headers = attachment(file_name) | {"Content-Length": str(kept.size_bytes)}
    return StreamingHttpResponse(content(kept), content_type=content_type, headers=headers)
