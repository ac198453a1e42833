"""Choosing a fault by searching, with its magnitude and its probability beside its name."""

from typing import Any

from django.contrib.admin.options import BaseModelAdmin
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.http import HttpRequest

from scenarios.faults.probabilities import choice_label
from scenarios.models import Fault


class FaultChoices(AutocompleteJsonView):
    """What a search finds."""

    def serialize_result(self, obj: Any, to_field_name: str) -> dict[str, str]:
        text = choice_label(obj) if isinstance(obj, Fault) else str(obj)
        return {"id": str(getattr(obj, to_field_name)), "text": text}


class ChoosesFaults(BaseModelAdmin[Any]):
    """For an admin that has faults among its `autocomplete_fields`."""

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and db_field.related_model is Fault:
            field.label_from_instance = choice_label
            select = field.widget.widget  # inside the wrapper that adds the links
            select.url_name = "%s:scenarios_fault_choices"
            select.attrs["data-width"] = "min(58em, 60vw)"
        return field
