"""Give stored faults the probabilities of J-SHIS's activity files."""

from collections import defaultdict

from engine.messages import Message
from engine.messages import Message as _
from imports.formats.faults.activity import GROUPS, ActivityRecord
from imports.formats.faults.names import is_same_name
from imports.formats.reading import Reading
from imports.models import Import
from scenarios.faults.probabilities import Probability, in_order
from scenarios.models import Fault

_CODES_SHOWN = 12


def _is_another_fault(fault: Fault, record: ActivityRecord) -> bool:
    """Whether the code means another fault in this edition. Only English names can tell."""
    return bool(
        fault.english_name
        and record.name
        and record.name.isascii()
        and not is_same_name(fault.english_name, record.name)
    )


def _replace_probabilities(fault: Fault, records: list[ActivityRecord], job: Import) -> None:
    """Take the newest date's cases. What was stored for the same date's other cases stays."""
    epoch = max(record.epoch for record in records)
    by_case = {
        each["case"]: each for each in fault.published_probabilities if each["epoch"] == epoch
    }
    for record in (record for record in records if record.epoch == epoch):
        earlier = by_case.pop(record.case, None)
        if record.probability_30y is None:
            continue
        new = Probability(probability_30y=record.probability_30y, epoch=epoch, case=record.case)
        if record.code != fault.code:
            new["group"] = record.code
        if record.alone:
            new["alone"] = True
        # The same figure again is no change, and keeps the file that it first came from.
        is_same = earlier and earlier == {**new, "import_id": earlier["import_id"]}
        by_case[record.case] = earlier if is_same else {**new, "import_id": job.pk}
    if (published := in_order(by_case.values())) != fault.published_probabilities:
        fault.published_probabilities = published
        fault.save(update_fields=["published_probabilities"])


def save_activity(
    records: list[ActivityRecord], codes_read: set[str], job: Import, reading: Reading
) -> list[Message]:
    """Store them, and return the import's summary. `codes_read` are of the shapes beside them."""
    by_code: dict[str, list[ActivityRecord]] = defaultdict(list)
    for record in records:
        by_code[record.code].append(record)
    unused, counts = dict.fromkeys(by_code), {"own": 0, "group": 0}
    for fault in Fault.objects.defer("points", "footprint"):
        groups = (code for code, cases in GROUPS.items() if cases.fullmatch(fault.code))
        code = fault.code if fault.code in by_code else next(groups, "")
        if not (own := by_code.get(code)):
            continue
        unused.pop(code, None)
        if code == fault.code and code not in codes_read and _is_another_fault(fault, own[0]):
            message = _(
                "The stored fault of this code is “%(stored)s”, but this row is about “%(name)s”, "
                "so its probability was not taken. Import the fault shapes of the same edition.",
                stored=fault.english_name,
                name=own[0].name,
            )
            reading.warn(own[0].place, message)
            continue
        _replace_probabilities(fault, own, job)
        counts["own" if code == fault.code else "group"] += bool(fault.published_probabilities)
    if len(unused) == len(by_code) and not codes_read:
        reading.refuse(
            records[0].place,
            _(
                "No stored fault has a code of this activity file. Import J-SHIS's fault shapes "
                "with it, or first."
            ),
        )
    summary = [_("Faults with a published 30-year probability: %(count)s.", count=counts["own"])]
    if counts["group"]:
        summary.append(
            _(
                "Cases of the Nankai or Sagami Trough, shown with the probability of the whole "
                "trough: %(count)s.",
                count=counts["group"],
            )
        )
    if unused:
        summary.append(
            _(
                "Probabilities not taken, as no fault has their code: %(count)s (%(codes)s).",
                count=len(unused),
                codes=", ".join([*unused][:_CODES_SHOWN]) + "…" * (len(unused) > _CODES_SHOWN),
            )
        )
    return summary
