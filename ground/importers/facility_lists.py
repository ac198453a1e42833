"""Store lists of facilities. A list replaces another only if it is a new edition of it.

Publishers call every download data.xlsx, so a file's name alone never says that.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import PurePosixPath

from django.urls import reverse

from engine.geodesy import course
from engine.messages import Message
from engine.messages import Message as _
from ground.importers.misplaced import warn_of_misplaced
from ground.labels import FACILITY_LABELS
from ground.models import Facility
from imports.formats import values
from imports.formats.exposure.facilities import FacilityRecord
from imports.formats.reading import Reading
from imports.models import Import, ImportedFile
from imports.registry import Misread, Saved

_FIELDS = ("name", "kind", "address", "lat_deg", "lon_deg", "capacity", "only_for")
_SAME_WITHIN_KM = 5  # an edition may correct a position, but each town has its 中央公民館
_LONGEST_STEM = 190


def _values(facility: Facility | FacilityRecord) -> tuple[object, ...]:
    return tuple(getattr(facility, name) for name in _FIELDS)


def _is_new_edition(
    records: Sequence[FacilityRecord], stored: Sequence[Facility], *, any_kind: bool = False
) -> bool:
    """Whether half or more of a stored list is here again, as facilities of the same kind."""
    by_name = defaultdict(list)
    for record in records:
        by_name[record.name].append(record)
    again = sum(
        any(
            (old.address and old.address == new.address)
            or course(old.lat_deg, old.lon_deg, new.lat_deg, new.lon_deg)[1] <= _SAME_WITHIN_KM
            for new in by_name.get(old.name, ())
            if any_kind or old.kind in (new.kind, "other")
        )
        for old in stored
    )
    return 2 * again >= len(stored)


def _with_earlier_capacities(
    records: list[FacilityRecord], stored: Sequence[Facility]
) -> list[FacilityRecord]:
    """An edition that gives no capacity at all leaves those that staff have entered."""
    if any(record.capacity is not None for record in records):
        return records
    earlier = {(old.name, old.address): old.capacity for old in stored}
    return [replace(new, capacity=earlier.get((new.name, new.address))) for new in records]


class _Lists:
    """The stored lists, as one import changes them."""

    def __init__(self, job: Import, reading: Reading) -> None:
        self.job, self.counts = job, Counter[str]()
        self.notes: list[Message] = []
        # A row that fails is not a facility that has gone.
        skipped = reading.skipping.left_out() if reading.skipping else []
        self.unread = {values.strip(cell) for row in skipped for cell in row.cells.values()}
        self.written: set[str] = set()

    def name_for(self, file_name: str, records: list[FacilityRecord]) -> str:
        """That of the list which these replace, or else a free one like the file's."""
        stem = PurePosixPath(file_name).stem[:_LONGEST_STEM]
        alike = defaultdict(list)
        for facility in Facility.objects.filter(list_name__startswith=stem):
            if re.fullmatch(r"( \(\d+\))?", facility.list_name.removeprefix(stem)):
                alike[facility.list_name].append(facility)
        for name, stored in alike.items():
            if _is_new_edition(records, stored):
                return name
        # The very same file may have been given other kinds by an earlier release.
        same_files = ImportedFile.objects.filter(kept__in=self.job.files.values("kept"))
        earlier = set(same_files.exclude(job=self.job).values_list("job", flat=True))
        for name, stored in alike.items():
            is_same_file = stored[0].origin_id in earlier and name not in self.written
            if is_same_file and _is_new_edition(records, stored, any_kind=True):
                return name
        if stem not in alike:
            return stem
        name = next(each for n in count(2) if (each := f"{stem} ({n})") not in alike)
        self.notes.append(
            _(
                "The list “%(old)s” holds other facilities, so it was kept, and these are the "
                "list “%(new)s”. To replace a list, give its name.",
                old=stem,
                new=name,
            )
        )
        return name

    def write(self, name: str, records: list[FacilityRecord]) -> None:
        """Make a list hold these. One that this import has already written is added to."""
        stored = list(Facility.objects.filter(list_name=name))
        records = _with_earlier_capacities(records, stored)
        wanted, left = {_values(record): record for record in records}, defaultdict(list)
        for facility in stored:
            if not wanted.pop(_values(facility), None) and name not in self.written:
                left[facility.name].append(facility)
        added, changed = list[Facility](), list[Facility]()
        for row in wanted.values():
            own = dict(zip(_FIELDS, _values(row), strict=True))
            facility = Facility(list_name=name, origin=self.job, **own)
            if left[row.name]:
                facility.pk = left[row.name].pop().pk
            (changed if facility.pk else added).append(facility)
        gone = [old.pk for rows in left.values() for old in rows if old.name not in self.unread]
        Facility.objects.filter(pk__in=gone).delete()
        Facility.objects.bulk_update(changed, [*_FIELDS, "origin"], batch_size=200)
        Facility.objects.bulk_create(added, batch_size=2_000)
        self.counts.update(added=len(added), changed=len(changed), removed=len(gone))
        self.written.add(name)


def save_facilities(lists: dict[str, list[FacilityRecord]], job: Import, reading: Reading) -> Saved:
    """Store each file's list; or all as one, if the import gives a name."""
    stored = _Lists(job, reading)
    everything = list(dict.fromkeys(record for own in lists.values() for record in own))
    if name := job.options.get("name"):
        stored.write(name, everything)
    else:
        for file_name, records in lists.items():
            stored.write(stored.name_for(file_name, records), records)
    warn_of_misplaced([(r.place, (r.lat_deg, r.lon_deg), r.area) for r in everything], reading)
    kinds = Counter(record.kind for record in everything)
    summary = [
        _(
            "Facilities read: %(read)s (new: %(added)s; changed: %(changed)s; "
            "removed from their list: %(removed)s).",
            read=f"{len(everything):,}",
            **{name: f"{number:,}" for name, number in stored.counts.items()},
        ),
        _(
            "Shelters: %(shelter)s; medical institutions: %(hospital)s; schools: %(school)s; "
            "others: %(other)s.",
            **{kind: f"{kinds[kind]:,}" for kind in FACILITY_LABELS},
        ),
    ]
    if capacities := [record.capacity for record in everything if record.capacity is not None]:
        summary.append(
            _(
                "Shelters with a capacity: %(count)s, for %(people)s people in all.",
                count=f"{len(capacities):,}",
                people=f"{sum(capacities):,}",
            )
        )
    return Saved(summary + stored.notes, reverse("admin:ground_facility_changelist"))


def _give_capacity(facility: Facility, capacity: int, job: Import) -> None:
    Facility.objects.filter(pk=facility.pk).update(capacity=capacity, origin=job)


def missing_capacities(
    lists: dict[str, list[FacilityRecord]], job: Import, reading: Reading
) -> list[Misread]:
    """The shelters that an earlier import stored without the capacity that its file gives."""
    capacities = {
        (record.name, record.lat_deg, record.lon_deg): record.capacity
        for records in lists.values()
        for record in records
    }
    found = []
    for shelter in Facility.objects.filter(origin=job, capacity=None):
        capacity = capacities.get((shelter.name, shelter.lat_deg, shelter.lon_deg))
        if capacity is not None:
            difference = _("It would now have a capacity of %(people)s.", people=f"{capacity:,}")
            found.append(Misread(shelter, difference, partial(_give_capacity, shelter, capacity)))
    return found
