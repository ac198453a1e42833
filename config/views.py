"""The few pages that belong to no model."""

import sys
from http import HTTPStatus

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.db import Error
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.decorators.cache import never_cache
from rest_framework.authtoken.models import Token

from config.backups import automatic, page
from config.backups.plan import Plan, default_folder
from config.site import BACKUP_PERMISSION
from core.full_disk import FULL_DISK, is_full_disk
from core.jobs import worker_is_alive
from core.language import translate
from core.pages import PagesAdmin, require
from stations.telegrams.status import for_monitors


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Open to all, for monitors. 503 without the database; `worker` says if jobs will be done."""
    try:
        worker, telegrams = worker_is_alive(), for_monitors()
    except Error:
        return JsonResponse({"status": "down", "database": False, "worker": False}, status=503)
    return JsonResponse(
        {"status": "ok" if worker else "no worker", "database": True, "worker": worker, **telegrams}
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


def backup(request: HttpRequest) -> HttpResponseBase:
    """Show the Backup page. Restoring is left to the command: the site must be stopped for it."""
    require(request, BACKUP_PERMISSION)
    plan = Plan.load()
    form = page.PlanForm(request.POST if "keep" in request.POST else None, initial=vars(plan))
    form.fields["chosen_folder"].widget.attrs["placeholder"] = default_folder()
    if form.is_valid():
        plan = Plan(**form.cleaned_data)
        plan.save()
        messages.success(request, _("The settings for backups were saved."))
        if "now" in request.POST:
            with PagesAdmin.explaining(request):
                made = automatic.make(plan)
                messages.success(request, _("%(path)s was written.") % {"path": made})
        return redirect("backup")
    if request.method == "POST" and not form.is_bound:
        with PagesAdmin.explaining(request):
            return page.download()
    context = {
        "title": _("Backup"),
        "form": form,
        "folder": plan.folder,
        "stored": page.stored_backups(plan),
        "storage_warnings": page.storage_warnings(),
    }
    return TemplateResponse(
        request, "config/backup.html", admin.site.each_context(request) | context
    )


def server_error(request: HttpRequest) -> HttpResponse:
    """The page for an unexpected error, which names a full disk as that."""
    if not is_full_disk(sys.exception()):
        return defaults.server_error(request)
    message, status = translate(FULL_DISK), HTTPStatus.INSUFFICIENT_STORAGE
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    html = render_to_string("config/full_disk.html", {"message": message})
    return HttpResponse(html, status=status)
