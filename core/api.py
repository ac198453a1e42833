"""What every endpoint shares: permissions, errors, pages, and values read as in files."""

from collections.abc import Callable
from typing import Any, ClassVar

from django.contrib.auth.models import User
from django.db import IntegrityError
from django.forms import BaseForm
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, permissions, serializers, status, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from core.history import act_as
from core.language import in_my_language, translate
from engine.messages import Refusal


class Endpoint(viewsets.GenericViewSet[Any]):
    action_permissions: ClassVar[dict[str, str]] = {}
    lookup_value_converter = "int"

    @property
    def model(self) -> Any:
        assert self.queryset is not None
        return self.queryset.model

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)  # the permissions let nobody else in
        return self.request.user

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method not in permissions.SAFE_METHODS:
            act_as(request.user.get_username())  # the middleware, which clears it, knows no tokens

    def paged(self, rows: Any) -> Response:
        return self.get_paginated_response(
            self.get_serializer(self.paginate_queryset(rows), many=True).data
        )


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"detail": translate(error.message)}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, IntegrityError):
        detail = _("Other data depends on this, or it is protected, so nothing was changed.")
        return Response({"detail": detail}, status.HTTP_409_CONFLICT)
    return views.exception_handler(error, context)


def checked(parse: Callable[[str], Any]) -> Callable[[Any], None]:
    """A validator, from one of the parsers in imports/formats/values.py."""

    def validate(value: Any) -> None:
        try:
            parse(str(value))
        except Refusal as refusal:
            raise exceptions.ValidationError(translate(refusal.message)) from None

    return validate


def number(parse: Callable[[str], Any], **options: Any) -> serializers.FloatField:
    return serializers.FloatField(validators=[checked(parse)], **options)


@extend_schema_field(str)
class TranslatedField(serializers.ReadOnlyField):
    """Text that was stored in every language."""

    def to_representation(self, value: Any) -> str:
        return in_my_language(value)


JOB_FIELDS = ("id", "status", "progress", "error", "created_by_name", "created_at", "finished_at")


class JobSerializer(serializers.ModelSerializer[Any]):
    error = TranslatedField(allow_null=True)


def form_errors(form: BaseForm) -> serializers.ValidationError:
    return serializers.ValidationError(
        {name: list(map(str, errors)) for name, errors in form.errors.items()}
    )


@extend_schema_field(OpenApiTypes.BINARY)
class UploadField(serializers.FileField):
    pass


def listing(model: Any, *fields: str, filters: tuple[str, ...] = (), **declared: Any) -> Any:
    """A read-only endpoint with a model's id, name, `fields`, and the `declared` serializers."""
    meta = type("Meta", (), {"model": model, "fields": ("id", "name", *fields, *declared)})
    serializer = type(
        f"{model.__name__}Serializer", (serializers.ModelSerializer,), {"Meta": meta, **declared}
    )
    settings = {
        "queryset": model.objects.prefetch_related(*declared),
        "serializer_class": serializer,
        "filterset_fields": filters,
        "search_fields": ("name", *{"code"} & set(fields)),
    }
    return type(model.__name__, (Endpoint, viewsets.ReadOnlyModelViewSet), settings)
