from django import template

from core.language import in_my_language

register = template.Library()
register.filter("in_my_language", in_my_language)
