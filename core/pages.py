"""What admins with pages of their own share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.contrib.auth.models import User
from django.contrib.gis.db.models import GeometryField
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet, TextField
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.http import content_disposition_header
from django.utils.text import capfirst

from core.language import translate
from engine.messages import Refusal


def attachment(file_name: str) -> dict[str, str]:
    """The header that makes a response a download."""
    return {"Content-Disposition": content_disposition_header(True, file_name) or ""}


def require(request: HttpRequest, permission: str) -> None:
    if not request.user.has_perm(permission):
        raise PermissionDenied


class PagesAdmin(admin.ModelAdmin[Any]):
    """An admin with pages and data of its own beside Django's."""

    view_on_site = False  # these pages are the site
    keeps_history = False  # whether a trigger does: see imports/history.py
    text_rows = 2
    opens_once_added = False  # if the next step is on its own page, not in the list

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        if not self.opens_once_added:
            return super().response_post_save_add(request, obj)
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", obj.pk)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """A geometry in a list's query string would be handed to GDAL."""
        geometries = {
            field.name
            for field in self.opts.fields
            if isinstance(getattr(field, "output_field", field), GeometryField)
        }
        return lookup.split("__")[0] not in geometries and super().lookup_allowed(
            lookup, value, request
        )

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        title = {"title": capfirst(self.opts.verbose_name_plural)}
        return super().changelist_view(request, title | (extra_context or {}))

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        query = {"kind": self.opts.db_table, "subject_id": object_id}
        return (
            redirect(reverse("admin:imports_change_changelist", query=query))
            if self.keeps_history
            else super().history_view(request, object_id, extra_context)
        )

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, TextField) and not db_field.choices:
            kwargs.setdefault("widget", forms.Textarea({"rows": self.text_rows, "cols": 80}))
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and isinstance(field.widget, RelatedFieldWidgetWrapper):
            # That cross reads as "clear the choice", but it deletes the thing chosen.
            field.widget.can_delete_related = False
        return field

    def route(
        self,
        pattern: str,
        view: Callable[..., HttpResponseBase],
        name: str,
        cacheable: bool = False,
    ) -> URLPattern:
        """A URL for signed-in users who may view this model."""

        def guarded(request: HttpRequest, **kwargs: Any) -> Any:
            if not self.has_view_permission(request):
                raise PermissionDenied
            return view(request, **kwargs)

        return path(
            pattern,
            self.admin_site.admin_view(guarded, cacheable),
            name=f"{self.opts.app_label}_{self.opts.model_name}_{name}",
        )

    def page(self, request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
        request.current_app = self.admin_site.name
        shared = self.admin_site.each_context(request) | {"opts": self.opts}
        return TemplateResponse(request, template, shared | context)

    @staticmethod
    @contextmanager
    def explaining(request: HttpRequest, about: object = "") -> Iterator[None]:
        """Show a Refusal at the top of the next page, and go on after the block."""
        try:
            yield
        except Refusal as refusal:
            messages.error(request, f"{about}: {translate(refusal.message)}".removeprefix(": "))

    @staticmethod
    def user(request: HttpRequest) -> User:
        assert isinstance(request.user, User)  # the admin lets nobody else in
        return request.user


class ReadOnlyAdmin(PagesAdmin):
    """Each object has a page of its own making, in place of a form."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def page_objects(self) -> QuerySet[Any]:
        """Where `object_page` gets its object from."""
        return self.model._default_manager.all()

    def object_page(self, request: HttpRequest, obj: Any) -> HttpResponse:
        raise NotImplementedError

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if not self.has_view_permission(request) or request.method == "POST":
            raise PermissionDenied
        if not (object_id.isascii() and object_id.isdigit()):
            raise Http404
        return self.object_page(request, get_object_or_404(self.page_objects(), pk=object_id))


class PartInline(admin.TabularInline[Any, Any]):
    """Rows that are part of their parent, and have no permissions of their own."""

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1

    def _may_edit(self, request: HttpRequest, obj: Any = None) -> bool:
        parent = self.parent_model._meta
        return request.user.has_perm(
            f"{parent.app_label}.{'change' if obj else 'add'}_{parent.model_name}"
        )

    has_add_permission = has_change_permission = has_delete_permission = _may_edit

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True


class SettingsAdmin(PagesAdmin):
    """For a model with one row: the menu opens its form, and saving stays there."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        return self.model._default_manager.filter(pk=1).first() or self.model(pk=1)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", 1)
