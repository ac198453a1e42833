"""The few pages that belong to no model."""

import sys
from http import HTTPStatus

from django.contrib import admin
from django.contrib.auth.models import User
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.decorators.cache import never_cache
from rest_framework.authtoken.models import Token

from core.full_disk import FULL_DISK, is_full_disk
from core.jobs import worker_is_alive
from core.language import translate


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Open to all, for monitors. 503 without the database; `worker` says if jobs will be done."""
    try:
        worker = worker_is_alive()
    except Error:
        return JsonResponse({"status": "down", "database": False, "worker": False}, status=503)
    return JsonResponse(
        {"status": "ok" if worker else "no worker", "database": True, "worker": worker}
    )


def api_token(request: HttpRequest) -> HttpResponse:
    """Each user makes their own. It is shown only when it is made."""
    assert isinstance(request.user, User)
    own, key = Token.objects.filter(user=request.user), None
    if request.method == "POST":
        own.delete()
        if "make" in request.POST:
            key = Token.objects.create(user=request.user).key
    context = {"title": _("API token"), "token": own.first(), "key": key}
    return TemplateResponse(
        request, "config/token.html", admin.site.each_context(request) | context
    )


def server_error(request: HttpRequest) -> HttpResponse:
    """The page for an unexpected error, which names a full disk as that."""
    if not is_full_disk(sys.exception()):
        return defaults.server_error(request)
    message, status = translate(FULL_DISK), HTTPStatus.INSUFFICIENT_STORAGE
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    page = render_to_string("config/full_disk.html", {"message": message})
    return HttpResponse(page, status=status)
