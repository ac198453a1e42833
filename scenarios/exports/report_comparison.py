"""The report's chapter on observations."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from scenarios.comparison.data import Comparison
from scenarios.exports.report_blocks import Block, Figure, block, pictures, table_block
from scenarios.models import Run
from scenarios.pages import comparison_charts
from scenarios.pages.comparison import table_rows


def _band_row(band: dict[str, Any]) -> list[Any]:
    near, far = f"{band['from_km']:.0f}", band["to_km"]
    return [
        f"{near} – {far:.0f}" if far else f"≧ {near}",
        band["count"],
        f"{band['bias']:.2f}",
        f"{band['rms']:.2f}",
        _("Beyond the relation's range") if band["is_beyond"] else "",
    ]


def comparison_chapter(run: Run, figure: Figure) -> Iterator[Block]:
    comparison = Comparison(run)
    yield block("heading", _("Comparison with observations"))
    if not comparison.scatter:
        yield block("text", _("There is no observation to compare with."))
        return
    yield block("text", comparison.verdict())
    yield block("text", f"{comparison.as_of_sentence()} {comparison.classes_sentence()}".strip())
    yield table_block(
        "Lrrrr",
        [
            comparison_charts.residual_label(comparison),
            _("Stations"),
            _("Bias (mean)"),
            _("Scatter (standard deviation)"),
            "RMS",
        ],
        (
            [label, s.count, f"{s.bias:.2f}", s.sigma and f"{s.sigma:.2f}", f"{s.rms:.2f}"]
            for label, s in comparison.scatters()
        ),
    )
    yield block("text", _("Residual by distance"))
    yield table_block(
        "lrrrL",
        [_("Distance (km)"), _("Stations"), _("Bias (mean)"), "RMS", ""],
        map(_band_row, comparison.by_distance()),
    )
    yield pictures(
        *(
            figure(partial(draw, comparison), (3.3, 3.3))
            for draw in comparison_charts.PLOTS.values()
        )
    )
    yield block("text", f"{_('Observed and computed, by station')}: {comparison.measure.label}")
    yield table_block(
        "lLrrrrrl",
        [
            _("Station code"),
            _("Station"),
            _("AVS30 (m/s)"),
            _("Distance (km)"),
            _("Observed"),
            _("Computed"),
            _("Residual"),
            "",
        ],
        (
            [
                r["station_code"],
                r["station"],
                f"{r['avs30']:.0f}",
                f"{r['distance_km']:.1f}",
                r["observed"],
                r["computed"],
                f"{r['residual']:.2f}",
                _("Outlier") * r["is_outlier"],
            ]
            for r in sorted(table_rows(comparison), key=lambda row: row["distance_km"] or 0)
            if r["residual"] is not None
        ),
    )
    left_out: dict[str, list[str]] = {}
    for row in comparison.left_out():
        left_out.setdefault(f"{row['cause_text']}: {row['reason'] or ''}".rstrip(": "), []).append(
            row["station_code"]
        )
    if left_out:
        yield table_block(
            "LL",
            [_("Reason"), _("Stations left out")],
            ([why, ", ".join(codes)] for why, codes in left_out.items()),
            shares=(1, 3),
        )
