"""Classes that the settings name. The framework loads them before its own views."""

from typing import Any

from rest_framework import pagination, permissions
from rest_framework.request import Request

_VERBS = {"POST": "add", "PUT": "change", "PATCH": "change", "DELETE": "delete"}


class RolePermissions(permissions.BasePermission):
    """The same Django permissions as the site's pages ask for."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_staff:
            return False
        if not hasattr(view, "action_permissions"):  # the index and the schema
            return True
        meta = view.model._meta
        seeing = f"{meta.app_label}.view_{meta.model_name}"
        doing = f"{meta.app_label}.{_VERBS.get(request.method or '', 'view')}_{meta.model_name}"
        if request.method not in permissions.SAFE_METHODS:
            doing = view.action_permissions.get(view.action, doing)
        return request.user.has_perms([seeing, doing])


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 2_000
