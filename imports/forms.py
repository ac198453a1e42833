from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.language import translate
from imports.fields import FilesField, ParsedField
from imports.formats import limits, values
from imports.formats.files import too_large
from imports.registry import Kind


class UploadForm(forms.Form):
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
    dry_run = forms.BooleanField(label=_("Only check the files; store no data"), required=False)

    def __init__(self, kind: Kind, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind
        for name in self.fields.keys() - {"uploads", "dry_run", *kind.options}:
            del self.fields[name]
        self.fields |= kind.option_fields()
        self.order_fields(["uploads", *kind.options])
        # Lets the browser refuse before it has sent gigabytes.
        self.fields["uploads"].widget.attrs |= {
            "data-limit-bytes": limits.FILE_BYTES,
            "data-too-large": translate(too_large(limits.FILE_BYTES)),
        }

    def options(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.kind.options}
