"""The two settings that concern every consequence: which are estimated, and by what figures."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_stubs_ext import StrOrPromise

from engine.messages import Message, Refusal
from scenarios.models import CoefficientSet
from scenarios.options import SETTINGS, OneOf, Setting

STANDARD_SET = "standard"
FIRST_SCOPE = "collapse"  # the consequences of the first release, under the keys that it had


class _SetName(OneOf):
    def choices(self) -> Mapping[str, StrOrPromise]:
        names = CoefficientSet.objects.values_list("name", flat=True)
        return {**self.labels, **{name: name for name in names}}


SCOPE = Setting(
    "damage_scope",
    _("what to estimate"),
    OneOf({"all": _("All that the data allow"), FIRST_SCOPE: _("Only total collapse and deaths")}),
    "all",
    _("The second repeats an older run: it takes neither the hour nor a set of coefficients."),
)
COEFFICIENT_SET = Setting(
    "coefficients",
    _("set of damage coefficients"),
    _SetName({STANDARD_SET: _("Standard coefficients")}),
    STANDARD_SET,
    _("The run keeps a copy of every coefficient, with its source."),
    is_everyday=True,
)
SETTINGS.update({each.name: each for each in (SCOPE, COEFFICIENT_SET)})


def chosen_set(name: str) -> CoefficientSet:
    """The set of this name. The standard one has a blank name, and no entries of its own."""
    if name == STANDARD_SET:
        return CoefficientSet()
    try:
        return CoefficientSet.objects.get(name=COEFFICIENT_SET.parse(name))
    except (Refusal, CoefficientSet.DoesNotExist):
        text = gettext_noop("There is no set of coefficients named “%(name)s”. Choose another.")
        raise Refusal(Message(text, name=name)) from None
