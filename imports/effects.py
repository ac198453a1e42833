"""What an import adds, changes and removes, and where. Call these inside its transaction."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.apps import apps
from django.contrib.gis.db.models import GeometryField
from django.contrib.gis.db.models.functions import PointOnSurface
from django.db import connection
from django.db.models import Model
from django.utils.text import capfirst

from core.language import in_every_language
from imports.formats.reading import MOST_POSITIONS
from imports.history import model_of
from imports.models import Change, Import
from imports.registry import Label

# The option of an import that stores at once if it only adds, and otherwise ends as a check.
ONLY_ADDS = "only_adds"
_BLANKS: tuple[object, ...] = (None, "", [], {})
_NAMES_SHOWN = 10
_NAMES_OF_REMOVED = 200  # these are what the user must look at


def _imported_models() -> list[Any]:
    """The models whose rows remember the import that made them."""
    return [
        model
        for model in apps.get_models()
        if any(f.name == "origin" and f.related_model is Import for f in model._meta.fields)
    ]


def _last_ids(models: Collection[Any]) -> dict[Any, int]:
    """The highest id in each model's table, by one query."""
    each = (f"(SELECT coalesce(max(id), 0) FROM {model._meta.db_table})" for model in models)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(each)}")
        return dict(zip(models, cursor.fetchone(), strict=True))


class Effects:
    """Make it just before the data are saved. `actor` is the name that the history gets."""

    def __init__(self, actor: str) -> None:
        self.actor, self.last_ids = actor, _last_ids([Change, *_imported_models()])
        self.last_change = self.last_ids.pop(Change)

    def _from_history(self) -> dict[type[Model], dict[str, dict[int, str]]]:
        found: dict[str, dict[str, dict[int, str]]] = defaultdict(lambda: defaultdict(dict))
        changes = Change.objects.filter(pk__gt=self.last_change, changed_by=self.actor)
        fields = ("subject_table", "subject_id", "subject", "table", "action")
        for table, pk, name, part, action in changes.order_by("pk").values_list(*fields):
            # Replacing a fault's planes changes the fault.
            effect = {"insert": "added", "delete": "removed"}.get(action) if part == table else None
            found[table][effect or "changed"][pk] = name.strip()
        return {model: own for table, own in found.items() if (model := model_of(table))}

    def changes(self) -> list[dict[str, Any]]:
        """For each model that was touched: its label, and the count and names of each effect."""
        history, listed = self._from_history(), []
        grown = [m for m, last in _last_ids(self.last_ids).items() if last > self.last_ids[m]]
        for model in dict.fromkeys([*history, *grown]):
            own = history.get(model, {})
            added, removed = own.get("added", {}), own.get("removed", {})
            changed = own.get("changed", {})
            names = {
                "added": [name for pk, name in added.items() if pk not in removed],
                "changed": [
                    n for pk, n in changed.items() if pk not in added and pk not in removed
                ],
                "removed": [name for pk, name in removed.items() if pk not in added],
            }
            counts = {effect: len(each) for effect, each in names.items()}
            if model in grown and not added:  # the history omits rows that come in bulk
                new = model._default_manager.filter(pk__gt=self.last_ids[model]).order_by("pk")
                counts["added"], names["added"] = new.count(), list(map(str, new[:_NAMES_SHOWN]))
            if any(counts.values()):
                label = in_every_language(Label(capfirst(model._meta.verbose_name_plural)))
                entry: dict[str, Any] = {"model": model._meta.label_lower, "label": label}
                for effect, each in names.items():
                    most = _NAMES_OF_REMOVED if effect == "removed" else _NAMES_SHOWN
                    entry[effect] = {"count": counts[effect], "names": [*filter(None, each[:most])]}
                listed.append(entry)
        return listed

    def overwrites(self) -> bool:
        """Whether the import has replaced or removed anything that the office had stored.

        Filling in a blank does not count, and nor does removing the sample's rows.
        """
        own = Change.objects.filter(pk__gt=self.last_change, changed_by=self.actor)
        fields = ("subject_table", "subject_id", "table", "action", "before")
        last_ids = {model._meta.db_table: pk for model, pk in self.last_ids.items()}
        added = set()
        for table, pk, part, action, before in own.order_by("pk").values_list(*fields):
            if action == "insert" and part == table:
                added.add((table, pk))
            is_new = (table, pk) in added or pk > last_ids.get(table, pk)
            fills_blanks = action == "update" and all(old in _BLANKS for old in before.values())
            if not (is_new or fills_blanks or (action == "delete" and before.get("is_sample"))):
                return True
        return False


def removals(changes: list[dict[str, Any]]) -> dict[str, Any]:
    """The part of `Effects.changes` that removes something."""
    return {entry["model"]: entry["removed"] for entry in changes if entry["removed"]["count"]}


def stored_positions(jobs: list[Import]) -> list[tuple[float, float, str]]:
    """Where the rows that these imports wrote are, for formats that are not tables."""
    found = []
    for model in _imported_models():
        rows, fields = model.objects.filter(origin__in=jobs), model._meta.fields
        names = [field.name for field in fields if field.name in ("code", "name")]
        shapes = [field.name for field in fields if isinstance(field, GeometryField)]
        if shapes:
            rows = rows.exclude(**{shapes[0]: None}).annotate(at=PointOnSurface(shapes[0]))
            listed = rows.values_list("at", *names)[:MOST_POSITIONS]
            found += [(at.y, at.x, " ".join(words)) for at, *words in listed]
        elif names and "lat_deg" in (field.name for field in fields):
            listed = rows.exclude(lat_deg=None).values_list("lat_deg", "lon_deg", *names)
            found += [(lat, lon, " ".join(words)) for lat, lon, *words in listed[:MOST_POSITIONS]]
    return found[:MOST_POSITIONS]
