import re

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from engine.jma import CLASSES, intensity_class, reported_intensity
from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, DARK_CLASSES
from scenarios.models import Run

register = template.Library()

_OPENING = re.compile("^(SAMPLE: |サンプル：)")


@register.simple_tag
def class_name_badge(name: str, text: str = "") -> str:
    return format_html(
        '<span class="badge class" data-value="{}" style="background:{};color:{}">{}</span>',
        CLASSES.index(name),  # for sorting
        CLASS_COLOURS[name],
        "#fff" if name in DARK_CLASSES else "#000",
        text or CLASS_LABELS[name],
    )


@register.simple_tag
def class_badge(intensity: float | None) -> str:
    name = None if intensity is None else intensity_class(intensity)
    return class_name_badge(name) if name else "—"


@register.simple_tag
def run_badges(run: Run) -> str:
    marks = (
        (run.adopted, "status-done", _("Adopted")),
        (run.archived, "", _("Archived")),
        (run.uses_sample, "sample", _("Sample")),
    )
    return format_html_join(
        " ", '<span class="badge {}">{}</span>', (mark[1:] for mark in marks if mark[0])
    )


@register.filter
def instrumental(intensity: float | None) -> str:
    """By JMA's rounding, which is not the template language's."""
    return "—" if intensity is None else f"{reported_intensity(intensity):.1f}"


@register.filter
def as_one_notice(sample_notices: list[str]) -> str:
    """The notices of sample data in one paragraph, which says only once that it is a sample."""
    first, *others = sample_notices
    return " ".join([first, *(capfirst(_OPENING.sub("", notice)) for notice in others)])
