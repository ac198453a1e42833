"""Tell each file's kind, from what the kinds declare in imports/registry.py."""

from collections import defaultdict
from collections.abc import Sequence

from django.utils.text import format_lazy

from engine.messages import Message, Refusal
from engine.messages import Message as _
from imports import registry
from imports.formats import points, values
from imports.formats.files import InputFile
from imports.formats.header import Row
from imports.formats.layout import Layout, choices_in
from imports.formats.passing_over import pass_over
from imports.formats.reading import Finding, Reading
from imports.formats.sheets import first_rows
from imports.formats.signatures import format_of, is_document
from imports.formats.skipping import file_named
from imports.registry import Kind, Label

_SURE = 1_000  # a publisher's own layout outranks any number of matching columns
_LEAST_COLUMNS = 2  # nearly every table has a column called "code"
# A map of shaking declares no columns. It may repeat the three of the ground under it.
_OF_SHAKING = 4
_MOST_FILES_NAMED = 10


def names_of(kinds: Sequence[Kind]) -> Message:
    """Kinds as a message names them: by their labels, and as the command takes them."""
    pattern = ", ".join(f"{{}} [{kind.name}]" for kind in kinds)
    return Label(format_lazy(pattern, *(kind.label for kind in kinds)))


def _is_mesh_code(row: Row, index: int) -> bool:
    try:
        return bool(index < len(row) and values.mesh_code(values.tidy(row[index]).rstrip("Nn")))
    except Refusal:
        return False


def _columns_matched(layout: Layout, head: list[Row]) -> int:
    """How many of a sheet's columns a layout explains; none, if it doesn't fit."""
    if layout.fit(head) < 1:
        return 0
    layout = layout.as_found_in(head)
    header = layout.find_header(head)
    found = layout.candidates(header, choices_in(head))
    rows = head[header.bottom + 1 :]
    # A station's code is headed "code" too, so the values must show that it is a mesh's.
    if not layout.columns:
        has_cells = any(_is_mesh_code(row, i) for row in rows[:5] for i in range(len(row[:20])))
        return _OF_SHAKING if has_cells else 0
    for index in found.get("mesh_code", ())[:1]:
        if not any(_is_mesh_code(row, index) for row in rows):
            return 0
    return len(found)


def _merit(kind: Kind, head: list[Row]) -> int:
    recognition = kind.recognition
    if recognition.head and recognition.head(head):
        return _SURE
    return max((_columns_matched(layout, head) for layout in recognition.layouts), default=0)


def kinds_of(file: InputFile, files: list[InputFile], reading: Reading) -> list[Kind]:
    """The kind of one of `files`; none if it is unknown, and several if they fit equally."""
    kinds = registry.in_order()
    if sure := [k for k in kinds if k.recognition.file and k.recognition.file(file)]:
        return sure
    heads = first_rows(file, files, reading, lambda head: max(_merit(k, head) for k in kinds))
    merits = [max((_merit(kind, head) for head in heads), default=0) for kind in kinds]
    best = max(*merits, _LEAST_COLUMNS)
    return [kind for kind, merit in zip(kinds, merits, strict=True) if merit == best]


def _has_only_addresses(layout: Layout, head: list[Row]) -> bool:
    """Whether a sheet would fit a layout if it had positions beside its addresses."""
    if "address" not in (column.name for column in layout.columns):
        return False
    found = layout.candidates(layout.find_header(head), choices_in(head))
    missing = {column.name for column in layout.required} - found.keys()
    return "address" in found and missing == {"lat", "lon"}


def _unknown(file: InputFile, files: list[InputFile], reading: Reading) -> Message:
    if name := format_of(file):
        return _("This is %(format)s, and holds no kind of data that can be imported.", format=name)
    layouts = [layout for kind in registry.in_order() for layout in kind.recognition.layouts]

    def lacks_positions(head: list[Row]) -> bool:
        return any(_has_only_addresses(layout, head) for layout in layouts)

    if any(map(lacks_positions, first_rows(file, files, reading, lacks_positions))):
        return _(
            "This list has addresses, but no positions. Add the columns 緯度 (lat) and 経度 (lon): "
            "Yuremap can't find a place from its address. If they have other headings, choose the "
            "file's kind, and then its columns."
        )
    return _(
        "The kind of this file could not be told. Choose its kind, and then pick its columns "
        "if their headings are not known."
    )


def sort_by_kind(files: list[InputFile], reading: Reading) -> dict[str, list[InputFile]]:
    """The files of each kind, in the order in which kinds are stored.

    What only came along with a download gets one note. Any other unknown file is a problem.
    """
    groups = {file: [file] for file in files}
    for part, main in points.shapefile_parts(files).items():
        groups[main] += groups.pop(part)
    by_kind: dict[str, list[InputFile]] = defaultdict(list)
    unknown = []
    for done, (main, group) in enumerate(groups.items()):
        reading.on_progress(done / len(groups))
        kinds = next(filter(None, (kinds_of(file, files, reading) for file in group)), [])
        if len(kinds) == 1:
            by_kind[kinds[0].name] += group
        elif kinds:
            message = _("This could be any of: %(kinds)s. Choose its kind.", kinds=names_of(kinds))
            reading.refuse(main.place, message)
        else:
            unknown.append(main)
    for kind in registry.in_order():
        if kind.name in by_kind and (is_companion := kind.recognition.companion):
            others = [main for main in groups if main not in by_kind[kind.name]]
            for main in (main for main in others if is_companion(main, files, reading)):
                by_kind[kind.name] += groups[main]
                unknown = [file for file in unknown if file != main]
    known = [file for own in by_kind.values() for file in own]
    downloads = {file.name.partition("/")[0] for file in known if file.from_archive}
    along = []
    for file in unknown:
        with_known = file.from_archive and file.name.partition("/")[0] in downloads
        if with_known or (known and is_document(file)):
            along.append(file)
        else:
            reading.refuse(file.place, _unknown(file, files, reading))
    pass_over(along, reading)
    kinds = registry.in_order()
    if reading.options.get("earthquake"):  # it may be among these files, so its data come last
        kinds.sort(key=lambda kind: "earthquake" in kind.options)
    return {kind.name: by_kind[kind.name] for kind in kinds if kind.name in by_kind}


class OtherKind(Message):
    """Says that a file is of another kind than the one it was given as."""

    def __init__(self, kind: Kind) -> None:
        text = _(
            "This looks like another kind of data: %(kind)s. Import it as that.",
            kind=names_of([kind]),
        )
        super().__init__(text.template, **text.values)
        self.kind = kind


def other_kinds(
    kind: Kind, suspects: Sequence[InputFile], files: list[InputFile], reading: Reading
) -> list[Finding]:
    """A finding for each of the first suspects that is plainly of another kind."""
    found = ((file, kinds_of(file, files, reading)) for file in suspects[:_MOST_FILES_NAMED])
    return [
        Finding(file.place, OtherKind(kinds[0]))
        for file, kinds in found
        if len(kinds) == 1 and kinds[0] is not kind
    ]


def blamed(problems: Sequence[Finding], files: list[InputFile]) -> list[InputFile]:
    """The files that these problems are in."""
    names = {file.name for file in files}
    at_fault = {file_named(problem.place, names) for problem in problems}
    return [file for file in files if file.name in at_fault]
