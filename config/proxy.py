"""Behind a proxy that speaks HTTPS: find the name that the browser used, or say what is wrong."""

import logging
import re

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.csrf import csrf_failure

from config.middleware import Handler

_HTTPS_ADDRESS = re.compile(r"https://(?P<host>(?P<name>[\w.-]+|\[[\w:.]+\])(:\d+)?)(/|$)")

logger = logging.getLogger("django.security.proxy")


def public_host(get_response: Handler) -> Handler:
    """Put back the Host that nginx replaces by default, so that forms pass the check of origin.

    It is taken from the request's origin only if that is exactly one of the site's own names.
    """
    if not settings.HTTPS:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponseBase:
        origin = request.headers.get("Origin") or request.headers.get("Referer", "")
        address = _HTTPS_ADDRESS.match(origin)
        own_names = [name.lower() for name in settings.ALLOWED_HOSTS]
        if request.method not in ("GET", "HEAD") and address and address["name"] in own_names:
            request.META["HTTP_HOST"] = address["host"]
        response = get_response(request)
        if not request.is_secure() and response.status_code == 301:
            logger.warning(
                "A request came without 'X-Forwarded-Proto: https', and was sent to %s. "
                "If it came through the proxy, have the proxy set that header.",
                response["Location"],
            )
        return response

    return middleware


def refused_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The page for a form that failed the CSRF check. It names the setting that may be missing."""
    if not reason.startswith(("Origin", "Referer")):
        return csrf_failure(request, reason)
    if settings.HTTPS:
        advice = _(
            "The form came from an address that this site does not know as its own. Ask the "
            "administrator to add the site's name to YUREMAP_ALLOWED_HOSTS."
        )
    else:
        advice = _(
            "The form came from an address that this site does not know as its own. If the site "
            "is behind a proxy, ask the administrator to set YUREMAP_HTTPS and "
            "YUREMAP_ALLOWED_HOSTS, and to have the proxy pass on the Host header."
        )
    return render(request, "config/refused_form.html", {"advice": advice}, status=403)
