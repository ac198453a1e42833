from django import template
from django.http import HttpRequest
from django.utils.html import escape, format_html

from scenarios.briefing.banner import banner_html
from scenarios.briefing.parts import Entry

register = template.Library()


@register.simple_tag
def briefing_banner(request: HttpRequest) -> str:
    return banner_html(request)


@register.filter
def entry_html(entry: Entry) -> str:
    """A cell or a line. A briefing has hundreds, and a template for each would be slow."""
    html = escape(entry.text)
    if entry.badge:
        badge = '<b class="class" style="background:{};color:{}">{}</b>{}'
        html = format_html(badge, entry.fill, entry.ink, entry.badge, html)
    return format_html("{} <small>{}</small>", html, entry.detail) if entry.detail else html
