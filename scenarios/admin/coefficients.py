"""The page on which staff make a named set of the damage estimate's coefficients."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.pages import PagesAdmin
from imports.fields import ParsedField
from imports.formats import values
from scenarios.consequences import registry
from scenarios.consequences.base import Consequence
from scenarios.consequences.choices import COEFFICIENT_SET, STANDARD_SET
from scenarios.consequences.coefficients import Coefficient, Mark
from scenarios.models import CoefficientSet, Scenario

_PARTS = ("value", "source", "mark")


def _declared() -> Iterator[tuple[Consequence, Coefficient]]:
    for consequence in sorted(registry.newest(), key=lambda each: each.order):
        yield from ((consequence, each) for each in consequence.coefficients)


def _scenarios_with(*names: str) -> QuerySet[Scenario]:
    return Scenario.objects.filter(**{f"settings__{COEFFICIENT_SET.name}__in": names})


class _SetForm(forms.ModelForm[CoefficientSet]):
    """It has a value, a source and a mark for each coefficient. A blank value is the standard."""

    class Meta:
        model = CoefficientSet
        fields = ("name", "notes")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for _consequence, each in _declared():
            own = {"mark": Mark.OWN} | self.instance.entries.get(each.name, {})
            fields = (
                ParsedField(each.parse, size=7, required=False),
                ParsedField(values.name, size=28, required=False),
                forms.ChoiceField(choices=Mark.choices, required=False),
            )
            labels = (_("Value"), _("Source of the figure"), _("How well it is checked"))
            for part, field, label in zip(_PARTS, fields, labels, strict=True):
                field.initial = own.get(part)
                field.widget.attrs["aria-label"] = format_lazy("{}: {}", each.label, label)
                self.fields[f"{each.name}_{part}"] = field

    def clean_name(self) -> str:
        if self.cleaned_data["name"] == STANDARD_SET:
            raise forms.ValidationError(_("That is the name of the standard set. Choose another."))
        return self.cleaned_data["name"]

    def clean(self) -> dict[str, Any]:
        entries = {}
        for _consequence, each in _declared():
            value, source, mark = (self.cleaned_data.get(f"{each.name}_{p}") for p in _PARTS)
            if value is None:
                continue
            if not source and f"{each.name}_source" not in self.errors:
                self.add_error(f"{each.name}_source", _("Say where this figure comes from."))
            entries[each.name] = {"value": value, "source": source, "mark": mark or Mark.OWN.value}
        if not self.errors:
            self.instance.entries = entries
        return self.cleaned_data


@admin.register(CoefficientSet)
class CoefficientSetAdmin(PagesAdmin):
    keeps_history = True
    form = _SetForm
    fields = ("name", "notes")
    change_form_template = "scenarios/coefficients_form.html"
    list_display = ("name", "notes")
    save_as = True

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        form, stored = context["adminform"].form, context["original"]
        is_editable = not stored or self.has_change_permission(request, stored)

        def own(name: str) -> list[Any]:
            if is_editable:
                return [form[f"{name}_{part}"] for part in _PARTS]
            entry = stored.entries.get(name)
            return (
                [entry["value"], entry["source"], Mark(entry["mark"]).label] if entry else [""] * 3
            )

        context["rows"] = [
            {"title": consequence.title, "standard": each, "own": own(each.name)}
            for consequence, each in _declared()
        ]
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Scenarios know a set by its name, so they follow a new one."""
        super().save_model(request, obj, form, change)
        if change and "name" in form.changed_data:
            for scenario in _scenarios_with(form.initial["name"]):
                scenario.settings[COEFFICIENT_SET.name] = obj.name
                scenario.save(update_fields=["settings"])

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """A set can't be deleted while a scenario has it chosen."""
        *summary, protected = super().get_deleted_objects(objs, request)
        users = _scenarios_with(*(each.name for each in objs))
        return *summary, [*protected, *map(str, users)]
