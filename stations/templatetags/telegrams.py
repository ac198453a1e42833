"""For the home page."""

from typing import Any

from django import template

from stations.telegrams import status

register = template.Library()


@register.inclusion_tag("stations/intake.html")
def telegram_intake() -> dict[str, Any]:
    """When the feed and the folder were last read, and whether anything needs attention."""
    return {
        "standings": status.standings().values(),
        "problem_count": status.recent_problem_count(),
    }
