"""Find the rows that a workbook hides. The parser returns them like any other."""

import re
import struct
import zipfile
from html import unescape

_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d{1,7})"')
# BIFF8 records: a sheet's beginning (but not a chart's), and a row's 16 bytes of settings.
_XLS_RECORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00|\x08\x02\x10\x00(.{16})", re.DOTALL)
_XLS_HIDDEN_FLAG = 0x20


def _attribute(tag: str, name: str) -> str:
    found = re.search(rf'[ :]{name}="([^"]*)"', tag)
    return unescape(found[1]) if found else ""


def sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of each sheet of an .xlsx, by the name of the part that holds it."""

    def tags(part: str, name: str) -> list[str]:
        text = archive.read(part).decode(errors="replace") if part in archive.namelist() else ""
        return re.findall(rf"<(?:\w+:)?{name} [^>]{{0,2000}}>", text)

    parts = {
        _attribute(tag, "Id"): "xl/" + _attribute(tag, "Target").removeprefix("/xl/")
        for tag in tags("xl/_rels/workbook.xml.rels", "Relationship")
    }
    sheets = tags("xl/workbook.xml", "sheet")
    return {parts.get(_attribute(tag, "id"), ""): _attribute(tag, "name") for tag in sheets}


def in_xlsx_sheet(xml: bytes) -> list[int]:
    """The numbers of a sheet's hidden rows, filtered ones included."""
    return list(map(int, _HIDDEN_ROW.findall(xml))) if b" hidden=" in xml else []


def in_xls(content: bytes) -> list[list[int]]:
    """The same for each worksheet of an .xls, in order."""
    sheets: list[list[int]] = []
    for record in _XLS_RECORD.finditer(content):
        if not record[1]:
            sheets.append([])
        elif sheets and record[1][12] & _XLS_HIDDEN_FLAG:
            sheets[-1].append(struct.unpack_from("<H", record[1])[0] + 1)
    return sheets
