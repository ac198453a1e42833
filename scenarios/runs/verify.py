"""Verify a run: check what it stored against its seals, then recompute it from its snapshot."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from functools import reduce

from django.contrib.auth.models import User
from django.db import Error, transaction
from django.utils import timezone

import engine
from core import jobs
from core.database import one_moment
from core.language import in_every_language
from engine.learning import terms
from engine.messages import Message, Refusal
from engine.messages import Message as _
from engine.method import (
    AMPLIFICATIONS,
    ATTENUATIONS,
    BY_SOURCE,
    DEEP_CHOICES,
    FITTED,
    INTENSITY_RELATIONS,
    OWN_INTENSITY,
)
from engine.procedures import PROCEDURES
from scenarios.consequences import registry
from scenarios.models import Run, Verification
from scenarios.results import seal
from scenarios.results.outcome import Row
from scenarios.results.quantities import quantities_of
from scenarios.results.summaries import Values
from scenarios.runs import differences
from scenarios.runs.checksum import checksum_of
from scenarios.runs.differences import TOLERANCE, Difference
from scenarios.runs.evaluate import evaluate
from scenarios.runs.inputs import read_stored
from scenarios.shaking.registry import SHAKING_KINDS

Verdict = Verification.Verdict
_MOST_NAMED = 8


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    message: Message


class _InputsChanged(Exception):
    """The stored inputs do not give the run's checksum."""


@dataclass(frozen=True)
class _Recomputation:
    cells: int
    of_shaking: list[Difference]  # from the snapshot
    of_the_rest: list[Difference]  # from the stored shaking

    def largest(self) -> float:
        return max((each.size for each in self.of_shaking + self.of_the_rest), default=0)


def missing_keys(run: Run) -> list[str]:
    """The keys of the run's formulas that this version of Yuremap does not have."""
    method, used = run.frozen.method, {q.consequence for q in quantities_of(run, with_totals=False)}
    used |= run.provenance.keys()  # facilities have rows, but no quantity
    wanted: list[tuple[str, Container[str]]] = [
        (run.kind, SHAKING_KINDS),
        (method.attenuation, ATTENUATIONS),
        (method.amplification, [*AMPLIFICATIONS, FITTED]),
        (method.intensity, [*INTENSITY_RELATIONS, BY_SOURCE, OWN_INTENSITY]),
        (method.deep, DEEP_CHOICES),
        *((key, PROCEDURES[name].versions) for name, key in run.frozen.procedures.items()),
        *(
            (c["key"], registry.CONSEQUENCES)
            for name, c in run.frozen.consequences.items()
            if name in used
        ),
    ]
    if calibration := run.frozen.calibration:
        wanted.append((calibration["terms"]["key"], [terms.KEY]))
    return [key for key, known in wanted if key not in known]


def _figures_only(quantities: list[Row]) -> dict[str, Row]:
    """Each quantity's totals. Its wording and its colours may change between versions."""
    return {row["name"]: row["totals"] for row in quantities}


def _recompute(run: Run, progress: Callable[[float], None]) -> _Recomputation:
    from scenarios.results import read, tables  # SQLAlchemy is slow to load

    quantities = quantities_of(run, with_totals=False)
    with one_moment():  # stations may be added meanwhile
        inputs, stored = read_stored(run, [each.name for each in quantities if each.in_cells])
        stations = read.table_rows(run.pk, "station")
    consequences = registry.of_finished(run, [each.name for each in quantities])
    if checksum_of(run, inputs, consequences) != run.input_checksum:
        raise _InputsChanged
    of_shaking: list[Difference] = []

    def settle(shaking: Values) -> Values:
        # The rest follows from the stored values, since a last digit can decide a class.
        of_shaking.extend(differences.in_cells(stored, shaking))
        return {name: stored.get(name, values) for name, values in shaking.items()}

    outcome, _consequences = evaluate(run, inputs, progress, settle)
    fresh_totals = _figures_only(outcome.rows.pop("quantity"))
    stored_totals = _figures_only(read.table_rows(run.pk, "quantity"))
    rest = [
        *differences.in_cells(stored, outcome.cells),
        *differences.in_figures("totals", run.totals, outcome.figures),
        *differences.in_figures(
            "intensity_max", run.intensity_max, outcome.figures["intensity_max"]
        ),
        # A later version may list more quantities of the same run.
        *differences.in_figures(
            "quantity", stored_totals, {n: fresh_totals.get(n) for n in stored_totals}
        ),
        *differences.in_rows("station", (), stations, outcome.rows.pop("station", [])),
    ]
    for name, fresh in outcome.rows.items():
        key = [
            c.name
            for c in tables.metadata.tables[f"results.{name}"].primary_key
            if c.name != "run_id"
        ]
        rest += differences.in_rows(name, key, read.table_rows(run.pk, name), fresh)
    return _Recomputation(len(inputs.keys), of_shaking, rest)


def _named(names: list[str]) -> str:
    others = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" (+{others})" if others > 0 else "")


def _beyond_tolerance(found: list[Difference]) -> list[str]:
    largest_first = sorted(found, key=lambda difference: -difference.size)
    return list(dict.fromkeys(each.name for each in largest_first if each.size > TOLERANCE))


def _disagreements(run: Run, recomputed: _Recomputation) -> Iterator[Message]:
    if names := _beyond_tolerance(recomputed.of_shaking):
        yield _(
            "The recomputed %(column)s differs from the stored by up to %(size)s. "
            "The run was made by engine %(then)s, and this is %(now)s.",
            column=_named(names),
            size=f"{max(each.size for each in recomputed.of_shaking):.2g}",
            then=run.engine_version,
            now=engine.VERSION,
        )
    if names := _beyond_tolerance(recomputed.of_the_rest):
        yield _(
            "The stored municipality totals or other figures don't match the stored cells: "
            "%(names)s.",
            names=_named(names),
        )


def _finding(verdict: Verdict, *sentences: Message) -> Finding:
    joined = reduce(
        lambda first, second: _("%(first)s %(second)s", first=first, second=second), sentences
    )
    return Finding(verdict, joined)


def examine(run: Run, progress: Callable[[float], None] = lambda _share: None) -> Finding:
    """Tell whether a run is reproduced, intact but not recomputable, or damaged, and why."""
    with one_moment():
        run = Run.objects.finished(run.pk)  # as it is stored, not as the caller last saw it
        altered, first_seal = seal.altered_columns(run.pk), seal.first_seal(run.pk)
    damage, reasons, recomputed = list[Message](), list[Message](), None
    if altered:
        damage.append(
            _("These have changed since the run was sealed: %(names)s.", names=_named(altered))
        )
    try:
        if missing := missing_keys(run):
            raise Refusal(
                _("This version of Yuremap lacks these formulas: %(names)s.", names=_named(missing))
            )
        recomputed = _recompute(run, progress)
        reasons += _disagreements(run, recomputed)
    except _InputsChanged:
        damage.append(_("The stored inputs no longer match the run's checksum."))
    except Refusal as refusal:
        reasons.append(refusal.message)
    except (jobs.Cancelled, InterruptedError, Error):
        raise
    except Exception:
        if not altered:  # damaged data may well be unreadable
            raise

    if first_seal and first_seal.at_upgrade and reasons:
        day = f"{timezone.localtime(first_seal.sealed_at):%Y-%m-%d}"
        late = _(
            "It was sealed only at the upgrade of %(date)s, so it may have changed before then.",
            date=day,
        )
        reasons.append(late)
        # Whatever the formulas are, a run's totals must be those of its own cells.
        if (
            recomputed
            and _beyond_tolerance(recomputed.of_the_rest)
            and not _beyond_tolerance(recomputed.of_shaking)
        ):
            return _finding(Verdict.DAMAGED, _("Damaged."), *damage, *reasons)
    if damage:
        return _finding(Verdict.DAMAGED, _("Damaged."), *damage, *reasons)
    if reasons or not recomputed:
        intact = _("Intact, but not recomputable: every stored value is as it was sealed.")
        return _finding(Verdict.INTACT, intact, *reasons)
    reproduced = _(
        "Verified, and reproduced: every stored value is as it was sealed, "
        "and all %(cells)s cells were recomputed to the same values (largest difference %(size)s).",
        cells=f"{recomputed.cells:,}",
        size=f"{recomputed.largest():.1g}",
    )
    return Finding(Verdict.REPRODUCED, reproduced)


def verify(run: Run, progress: Callable[[float], None] = lambda _share: None) -> Message:
    """What was found, if the run is reproduced. Otherwise it raises Refusal, saying why not."""
    finding = examine(run, progress)
    if finding.verdict != Verdict.REPRODUCED:
        raise Refusal(finding.message)
    return finding.message


@transaction.atomic
def start_verification(run: Run, user: User) -> Verification:
    """Hand a run to the workers to verify."""
    run.require_results()
    job: Verification = Verification.objects.create(run=run, **Verification.started_by(user))
    jobs.enqueue(job)
    return job


def perform_verification(job: Verification) -> None:
    """Do a queued verification here and now. Afterwards `job` holds the verdict."""

    def work(progress: jobs.Progress) -> None:
        finding = examine(job.run, progress)
        if finding.verdict == Verdict.REPRODUCED:
            jobs.finish(job, verdict=finding.verdict, finding=in_every_language(finding.message))
        else:
            jobs.fail(job, finding.message, verdict=finding.verdict)

    jobs.perform(job, work)
