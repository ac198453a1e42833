"""The kinds of data that can be imported. Each app registers its own as it starts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.urls import reverse
from django_stubs_ext import StrOrPromise

from engine.messages import Message
from imports.formats.files import InputFile
from imports.formats.reading import Reading
from imports.models import Import


@dataclass(frozen=True)
class Saved:
    summary: list[Message]
    url: str  # where to see the data


@dataclass(frozen=True)
class Template:
    file_name: str
    text: str


@dataclass(frozen=True)
class Kind:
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
    order: int = 0


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    KINDS[kind.name] = kind
    Import.KIND_LABELS[kind.name] = kind.label


def in_order() -> list[Kind]:
    return sorted(KINDS.values(), key=lambda kind: kind.order)


def upload_url(kind: str) -> str:
    return reverse("admin:imports_import_upload", args=[kind])
