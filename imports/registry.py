"""The kinds of data that can be imported. Each app registers its own as it starts."""

import threading
from collections import UserDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Model
from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from engine.messages import Message
from imports.formats.files import InputFile
from imports.formats.header import Row
from imports.formats.layout import Layout
from imports.formats.reading import Reading
from imports.models import Import


@dataclass(frozen=True)
class Saved:
    summary: list[Message]
    url: str  # where to see the data


@dataclass(frozen=True)
class Misread:
    """A stored row that its own file would now give otherwise. See imports/rereading.py."""

    subject: Model
    difference: Message
    correct: Callable[[Import], object]  # makes it what the file says, on behalf of that import


@dataclass(frozen=True)
class Template:
    file_name: str
    text: str


@dataclass(frozen=True)
class Recognition:
    """How a kind's files are told from others', and what one item in them is."""

    file: Callable[[InputFile], bool] | None = None  # whether it is in a publisher's own format
    head: Callable[[list[Row]], bool] | None = None  # the same, by a sheet's first rows
    # Of the kinds whose plain tables fit a sheet, the one that explains most columns gets it.
    layouts: tuple[Layout, ...] = ()
    # Rows that share this column's value are one item, and are left out together if one fails.
    # A table without the column is left out whole. If it is empty, each row is an item.
    item_column: str = ""
    # For a reader whose layout declares no columns: the headings that it knows. The heading that
    # the user chooses for one of them is replaced by it.
    renamed_columns: tuple[str, ...] = ()
    # Tells a file of another kind, or of none, that this kind reads too when it comes with its own.
    companion: Callable[[InputFile, list[InputFile], Reading], bool] | None = None


class Label(Message):
    """A label that Django translates, as a part of a message."""

    def __init__(self, label: StrOrPromise | None) -> None:
        super().__init__("")
        self.label = label

    def render(self, translate: Callable[[str], str] = str) -> str:
        return str(self.label)


@dataclass(frozen=True)
class Kind:
    """One kind of data that can be imported."""

    name: str
    label: StrOrPromise
    formats: StrOrPromise  # what is accepted
    where: StrOrPromise  # how to get the official file
    where_url: str
    template: Template
    permission: str
    read: Callable[[list[InputFile], Reading], Any]
    # Gets what `read` returned. It runs in a transaction, which any problem rolls back.
    save: Callable[[Any, Import, Reading], Saved]
    options: tuple[str, ...] = ("datum",)
    # Form fields for the options that are this kind's own.
    option_fields: Callable[[], dict[str, forms.Field]] = dict
    order: int = 0  # on the page, and in storing several kinds at once
    recognition: Recognition = Recognition()
    # Given what `read` now makes of an earlier import's files, what that import stored otherwise.
    compare_with_stored: Callable[[Any, Import, Reading], Sequence[Misread]] | None = None
    # At an upgrade, adds to the stored rows what earlier versions did not read.
    complete_stored: Callable[[], None] | None = None
    # It waits for no other import, and is begun again if a worker dies. Its `save` locks itself.
    is_urgent: bool = False


class AnyKind:
    """Stands for a kind on the pages, where the files are to tell their own."""

    name = "auto"
    label: StrOrPromise = _("Any files")
    formats: StrOrPromise = _(
        "Downloads as they are, and your own tables. The kind of each file is told from what is "
        "in it, in archives too."
    )
    permission = "imports.add_import"  # each kind that is found needs its own as well
    options: tuple[str, ...] = ("datum", "earthquake")

    def option_fields(self) -> dict[str, forms.Field]:
        owner = next(kind for kind in reversed(in_order()) if "earthquake" in kind.options)
        return {"earthquake": owner.option_fields()["earthquake"]}


ANY_KIND = AnyKind()
AUTO = ANY_KIND.name


class _Kinds(UserDict[str, Kind]):
    """The kinds by name. Loading every reader would slow each command, so that waits for a use."""

    def __init__(self) -> None:
        self.unloaded: list[str] = []
        self.loaded: dict[str, Kind] = {}
        self._lock = threading.RLock()

    @property
    def data(self) -> dict[str, Kind]:  # type: ignore[override]
        with self._lock:
            while self.unloaded:
                declared = import_string(self.unloaded.pop(0))
                for kind in [declared] if isinstance(declared, Kind) else declared:
                    register(kind)
        return self.loaded


KINDS = _Kinds()


def register_later(*paths: str) -> None:
    """Register each Kind, or tuple of them, by its dotted path. It is imported when wanted."""
    KINDS.unloaded.extend(paths)


def register(kind: Kind) -> None:
    KINDS.loaded[kind.name] = kind


def in_order() -> list[Kind]:
    return sorted(KINDS.values(), key=lambda kind: kind.order)


def choices() -> dict[str, Kind | AnyKind]:
    """What an import can be asked to read, by name: any kind, and then each."""
    return {AUTO: ANY_KIND} | {kind.name: kind for kind in in_order()}


def upload_url(kind: str) -> str:
    return reverse("admin:imports_import_upload", args=[kind])
