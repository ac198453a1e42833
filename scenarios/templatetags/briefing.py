from django import template
from django.http import HttpRequest

from scenarios.briefing.banner import banner_html

register = template.Library()


@register.simple_tag
def briefing_banner(request: HttpRequest) -> str:
    return banner_html(request)
