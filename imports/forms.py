from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.utils.translation import get_language, gettext_noop
from django.utils.translation import gettext_lazy as _

from core.language import translate
from engine.messages import Message, Refusal
from imports.fields import FilesField, ParsedField
from imports.formats import limits, values
from imports.formats.files import too_large
from imports.registry import AnyKind, Kind


def column_choices(texts: Iterable[str]) -> dict[str, str]:
    """Headings by column name, from texts such as lat=Y座標. Raises Refusal if one is not that."""
    choices = {}
    for text in texts:
        name, equals, heading = text.replace("＝", "=").partition("=")
        if not (equals and values.strip(name)):
            words = gettext_noop("Write a column's name, = and its heading, as in lat=Y座標.")
            raise Refusal(Message(words))
        choices[values.code(name).lower()] = values.name(heading)
    return choices


class ColumnChoicesField(forms.Field):
    """Any number of texts such as lat=Y座標. Programs send it; the pages use ColumnsForm."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> dict[str, str]:
        try:
            return column_choices(value or ())
        except Refusal as refusal:
            raise forms.ValidationError(translate(refusal.message)) from None


class UploadForm(forms.Form):
    """Files of one kind, with the options that it has."""

    # The page offers these at later steps. A program may send them with the files.
    FOR_PROGRAMS = ("dry_run", "skip_bad", "column")

    uploads = FilesField(
        label=_("Files"),
        help_text=_("You can choose several. A zip needs no unpacking."),
    )
    name = ParsedField(
        values.name,
        size=40,
        required=False,
        label=_("Name of the ground model"),
        help_text=_(
            "An existing name adds the cells to that model. If blank, J-SHIS files go to "
            "“J-SHIS V3” or “J-SHIS V4”, and others take the file's name."
        ),
    )
    datum = forms.ChoiceField(
        label=_("Datum"),
        choices=[("", _("World datum (JGD2011, JGD2000, WGS 84)")), ("tokyo", _("Tokyo datum"))],
        required=False,
        help_text=_("Used only if the file doesn't state its own."),
    )
    cell_order = forms.ChoiceField(
        label=_("50 m mesh codes end in"),
        choices=[("", _("Row, then column (usual)")), ("column-first", _("Column, then row"))],
        required=False,
    )
    dry_run = forms.BooleanField(required=False)
    skip_bad = forms.BooleanField(required=False)
    column = ColumnChoicesField(required=False)

    def __init__(self, kind: Kind | AnyKind, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind
        for name in self.fields.keys() - {"uploads", *self.FOR_PROGRAMS, *kind.options}:
            del self.fields[name]
        self.fields |= kind.option_fields()
        self.order_fields(["uploads", *kind.options])
        # Lets the browser refuse before it has sent gigabytes.
        self.fields["uploads"].widget.attrs |= {
            "data-limit-bytes": limits.FILE_BYTES,
            "data-too-large": translate(too_large(limits.FILE_BYTES)),
        }

    def __iter__(self) -> Iterator[forms.BoundField]:
        return (field for field in super().__iter__() if field.name not in self.FOR_PROGRAMS)

    def options(self) -> dict[str, Any]:
        """What the import keeps as its options."""
        data = self.cleaned_data
        own = {name: data[name] for name in self.kind.options}
        return own | {"skip_bad": data["skip_bad"], "columns": data["column"]}


class ColumnsForm(forms.Form):
    """A choice among a table's headings for each column. `table` is from an import's report."""

    _MOST_OPTIONAL = 20  # a velocity model has a column for each of a hundred layers

    def __init__(self, table: dict[str, Any], data: Any = None) -> None:
        super().__init__(data, prefix="column", use_required_attribute=False)
        headings = [("", _("(none)")), *((text, text) for text in dict.fromkeys(table["headings"]))]
        for number, column in enumerate(table["columns"]):
            if column["heading"] or column["required"] or number < self._MOST_OPTIONAL:
                self.fields[column["name"]] = forms.ChoiceField(
                    label=column["name" if get_language() == "en" else "japanese"],
                    choices=headings,
                    initial=column["heading"],
                    required=column["required"],
                )

    def choices(self) -> dict[str, str]:
        """The headings that the user changed, by column name."""
        return {
            name: self.cleaned_data[name]
            for name in self.changed_data
            if name in self.cleaned_data and self.add_prefix(name) in self.data
        }


class KindForm(forms.Form):
    """The kind to read an import's files as."""

    def __init__(self, kinds: Iterable[Kind | AnyKind], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [(kind.name, kind.label) for kind in kinds]
        self.fields["kind"] = forms.ChoiceField(label=_("Read the same files as"), choices=choices)
