"""The tables of a run's losses at ±1σ of shaking, and after retrofitting."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from scenarios.consequences import registry
from scenarios.consequences.base import DamageTable
from scenarios.consequences.collapse import retrofit_note, retrofit_table
from scenarios.consequences.curve_sets import curve_table
from scenarios.consequences.losses import Losses
from scenarios.models import Run
from scenarios.quantities import RunQuantity
from scenarios.results.quantities import quantities_of, statement
from scenarios.results.summaries import Values

# The run's statement has, for each of these cases and each loss, its total in each municipality,
# in the cells that have none, and in the whole area.
STATEMENT = "outlook"
LOW, MEDIAN, HIGH, RETROFITTED = "low", "median", "high", "retrofitted"
_WHOLE_AREA = -1


def _partly_retrofitted(run: Run, now: Values, at_best: Values, percent: float) -> Values:
    """The losses if this share of the old buildings were retrofitted."""
    after = {name: now[name] + (best - now[name]) * percent / 100 for name, best in at_best.items()}
    # A shortage of shelters is gone before the evacuees are, so it is worked out again.
    for consequence in registry.chosen_by(run):
        if isinstance(consequence, Losses) and any(q.name in after for q in consequence.quantities):
            again = consequence.from_totals(
                now | after, registry.settings_of(run, consequence.name)
            )
            after |= consequence.presentable(run, again)
    return after


@dataclass(frozen=True)
class _Cases:
    totals: dict[str, Values]
    after: Values

    def range_of(self, loss: RunQuantity, place: int) -> list[float | None]:
        cases = (self.totals.get(case) for case in (LOW, MEDIAN, HIGH))
        return [loss.shown(float(case[loss.name][place])) if case else None for case in cases]

    def retrofit_of(self, loss: RunQuantity, place: int) -> list[float | None]:
        now, after = (float(each[loss.name][place]) for each in (self.totals[MEDIAN], self.after))
        reduction = loss.shown(now - after)  # half collapse may grow, as fewer collapse totally
        return [loss.shown(now), loss.shown(after), 0 if reduction == 0 else reduction]


def _summary_note(run: Run, has_range: bool, quantities: list[RunQuantity]) -> str:
    hour = registry.settings_of(run, "collapse")["hour"]
    sentences = [
        _("For an earthquake at %(hour)s. Places without data add nothing to a total.")
        % {"hour": hour},
        _(
            "At ±1σ every cell shakes that much less, or more, at once. The error of the curves "
            "and the coefficients comes on top of that."
        )
        if has_range
        else _(
            "This shaking has no σ of its own, so there is no range. To get one, enter a σ in a "
            "set of damage coefficients."
        ),
    ]
    if run.is_maximum:
        sentences.append(
            _(
                "A maximum map is not one earthquake, so it has no total of casualties, evacuees "
                "or goods. Run a single fault for those."
            )
        )
    if all(each.name != "liquefaction_class" for each in quantities):
        sentences.append(_("Damage by liquefaction is unknown in this run, and is not counted."))
    return " ".join(sentences)


def tables(run: Run, retrofit_percent: float) -> Iterator[DamageTable]:
    """The summary, the effect of retrofitting, both for each municipality, and the curves."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    totals = {
        case: {name: np.array(by_group, float) for name, by_group in losses.items()}
        for case, losses in statement(run, STATEMENT).items()
    }
    quantities = quantities_of(run, with_totals=False)
    if losses := [each for each in quantities if each.name in totals[RETROFITTED]]:
        after = _partly_retrofitted(run, totals[MEDIAN], totals[RETROFITTED], retrofit_percent)
        cases, item = _Cases(totals, after), _("Item")
        ranges = [_("Shaking −1σ"), _("Median"), _("Shaking +1σ")]
        effects = [_("After retrofitting"), _("Reduction")]
        in_all = [each for each in losses if not np.isnan(totals[MEDIAN][each.name][_WHOLE_AREA])]
        yield DamageTable(
            "summary",
            _("Summary of damage"),
            [item, *ranges],
            [[each.heading, *cases.range_of(each, _WHOLE_AREA)] for each in in_all],
            text_columns=1,
            note=_summary_note(run, LOW in totals, quantities),
            leads=True,
        )
        if run.totals["damage"].get("collapsed_buildings") is not None:
            yield retrofit_table(run, {each.name: each.label for each in losses}, retrofit_percent)
        yield DamageTable(
            "retrofit-all",
            _("Retrofitting and every loss"),
            [item, _("As it is"), *effects],
            [[each.heading, *cases.retrofit_of(each, _WHOLE_AREA)] for each in in_all],
            text_columns=1,
            note=retrofit_note(retrofit_percent),
        )
        about = _("Each municipality's losses at ±1σ, and after retrofitting.")
        places = sorted(read.municipality_names(run.pk).items())
        yield DamageTable(
            "ranges",
            _("Ranges by municipality"),
            [_("Code"), _("Municipality"), item, *ranges, *effects],
            [
                [
                    f"{code:05}",
                    name,
                    each.heading,
                    *cases.range_of(each, place),
                    *cases.retrofit_of(each, place)[1:],
                ]
                for place, (code, name) in enumerate(places)
                for each in losses
            ],
            text_columns=3,
            note=(f"{about} " if LOW in totals else "") + retrofit_note(retrofit_percent),
            download_only=True,
        )
    yield curve_table(run)
