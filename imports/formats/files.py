"""Input files, and the zip, tar and gzip archives that they come in."""

import errno
import gzip
import lzma
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from engine.messages import Message
from engine.messages import Message as _
from imports.formats import limits
from imports.formats.reading import Place, Reading

UNREADABLE = _("The file is damaged or cut short. Download or save it again.")
_DAMAGED = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    UnicodeDecodeError,
    OSError,
)
_UTF8_NAME_FLAG, _ENCRYPTED_FLAG = 0x800, 0x1
_OFFICE_MEMBERS = {
    "xl/workbook.xml",
    "xl/workbook.bin",
    "content.xml",
    "word/document.xml",
    "ppt/presentation.xml",
}


@dataclass(frozen=True)
class InputFile:
    name: str  # as the user knows it; for a member of an archive, "archive.zip/member.csv"
    path: Path
    from_archive: bool = False

    @property
    def place(self) -> Place:
        return Place(self.name)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def size_bytes(self) -> int:
        return self.path.stat().st_size

    def head(self, size_bytes: int) -> bytes:
        with self.path.open("rb") as stream:
            return stream.read(size_bytes)


def too_large(limit_bytes: int) -> Message:
    return _(
        "The data is larger than the limit of %(limit)s MB. Split it into smaller files.",
        limit=f"{limit_bytes // 1_000_000:,}",
    )


def _member_name(member: zipfile.ZipInfo) -> str:
    """Japanese Windows writes names in CP932, macOS in UTF-8, and neither says so."""
    name = member.orig_filename
    if not member.flag_bits & _UTF8_NAME_FLAG:
        for encoding in ("utf-8", "cp932"):
            try:
                name = name.encode("cp437").decode(encoding)
                break
            except UnicodeError:
                continue
    return name.replace("\\", "/").replace("\0", "")


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name)
    return (
        name.endswith("/")
        or "__MACOSX" in path.parts
        or path.name.startswith((".", "~$"))
        or path.name.lower() in ("thumbs.db", "desktop.ini")
    )


@dataclass
class _Unpacker:
    reading: Reading
    unpacked_bytes: int = 0
    members: int = 0

    def unpack(self, file: InputFile, depth: int) -> Iterator[InputFile]:
        head = file.head(262)
        try:
            if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _is_office_file(file):
                members = self._from_zip(file)
            elif head[257:] == b"ustar":
                members = self._from_tar(file)
            elif head.startswith(b"\x1f\x8b\x08"):
                members = self._from_gzip(file)
            else:
                yield file
                return
            self._check(file, depth=depth)
            for member in members:
                yield from self.unpack(member, depth + 1)
        except _DAMAGED as error:
            if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise  # the disk is at fault, not the file
            self.reading.abort(file.place, UNREADABLE)

    def _from_zip(self, file: InputFile) -> Iterator[InputFile]:
        with zipfile.ZipFile(file.path) as archive:
            members = archive.infolist()
            self._check(file, sum(member.file_size for member in members), len(members))
            if any(member.flag_bits & _ENCRYPTED_FLAG for member in members):
                self.reading.abort(
                    file.place, _("The archive has a password. Unpack it and import its files.")
                )
            for member in members:
                if not _is_litter(name := _member_name(member)):
                    yield InputFile(
                        f"{file.name}/{name}", self._copy(file, archive.open(member)), True
                    )

    def _from_tar(self, file: InputFile) -> Iterator[InputFile]:
        with tarfile.open(file.path, "r:", errors="replace") as archive:
            for member in archive:
                self._check(file, member.size, 1)
                stream = archive.extractfile(member) if member.isreg() else None
                if stream and not _is_litter(member.name):
                    yield InputFile(f"{file.name}/{member.name}", self._copy(file, stream), True)

    def _from_gzip(self, file: InputFile) -> Iterator[InputFile]:
        path = self._copy(file, gzip.open(file.path))  # noqa: SIM115 (_copy closes it)
        yield InputFile(file.name.removesuffix(".gz"), path, file.from_archive)

    def _check(
        self, file: InputFile, coming_bytes: int = 0, members: int = 0, depth: int = 0
    ) -> None:
        self.members += members
        if self.unpacked_bytes + coming_bytes > limits.UNPACKED_BYTES:
            self.reading.abort(file.place, too_large(limits.UNPACKED_BYTES))
        if self.members > limits.ARCHIVE_MEMBERS or depth >= limits.ARCHIVE_DEPTH:
            self.reading.abort(
                file.place,
                _(
                    "An archive may hold %(members)s files, in archives %(depth)s deep. "
                    "Unpack it and import the files that you need.",
                    members=f"{limits.ARCHIVE_MEMBERS:,}",
                    depth=limits.ARCHIVE_DEPTH,
                ),
            )

    def _copy(self, archive: InputFile, source: IO[bytes] | gzip.GzipFile) -> Path:
        # The member's own name never becomes a path.
        with source, tempfile.NamedTemporaryFile(dir=self.reading.scratch, delete=False) as target:
            while chunk := source.read(1 << 20):
                self.unpacked_bytes += target.write(chunk)
                self._check(archive)
        return Path(target.name)


def _is_office_file(file: InputFile) -> bool:
    with zipfile.ZipFile(file.path) as archive:
        return not _OFFICE_MEMBERS.isdisjoint(archive.namelist())


def unpack(files: Iterable[InputFile], reading: Reading) -> list[InputFile]:
    """The files, with each archive replaced by its members.

    If what fails is to be left out, an unusable file stays in `reading.problems`.
    """
    unpacker = _Unpacker(reading)
    unpacked = []
    for file in files:
        with reading.going_on():
            if file.size_bytes > limits.FILE_BYTES:
                reading.abort(file.place, too_large(limits.FILE_BYTES))
            members = [member for member in unpacker.unpack(file, 0) if member.size_bytes]
            if not members:
                reading.refuse(file.place, _("The file is empty."))
            unpacked += members
    if not reading.skipping:
        reading.finish()
    return unpacked
