"""What every response goes through."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation

from core.history import acting_as
from ground.maps.base import GSI_ORIGIN

Handler = Callable[[HttpRequest], HttpResponseBase]

_POLICY = (
    f"default-src 'self'; img-src 'self' data: {GSI_ORIGIN}; style-src 'self' 'unsafe-inline';"
    " base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def chosen_language(get_response: Handler) -> Handler:
    """Japanese until the user picks English, whatever language the browser announces."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        language = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
        if request.path.startswith("/api/"):  # programs have no cookie to choose by
            language = language or request.headers.get("Accept-Language", "")[:2]
        if language not in dict(settings.LANGUAGES):
            language = settings.LANGUAGE_CODE
        # Not restored afterwards: a streamed download is written once the view has returned.
        translation.activate(language)
        response = get_response(request)
        response.headers.setdefault("Content-Language", language)
        return response

    return middleware


def content_security_policy(get_response: Handler) -> Handler:
    """Have the browser refuse inline scripts, and anything from outside but GSI's tiles."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return middleware


def recorded_changes(get_response: Handler) -> Handler:
    """Put the user's name on whatever a request changes."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return get_response(request)
        with acting_as(request.user.get_username()):
            return get_response(request)

    return middleware
