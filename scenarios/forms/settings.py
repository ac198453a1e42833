"""The form fields of the settings that consequences declare."""

from django import forms
from django.utils.text import capfirst

from imports.fields import ParsedField
from scenarios.options import SETTINGS, OneOf, Setting


def _field(setting: Setting) -> forms.Field:
    field = ParsedField(
        setting.parse,
        size=7,
        label=capfirst(setting.label),
        help_text=setting.help_text,
        initial=setting.default,
        required=False,
    )
    if isinstance(setting.parse, OneOf):
        field.widget = forms.Select(choices=list(setting.parse.choices().items()))
    return field


def setting_fields() -> dict[str, forms.Field]:
    """A field for each setting that a consequence declares."""
    return {name: _field(setting) for name, setting in SETTINGS.items()}
