"""Every kind of import, from the file to the database: saved in each way, and damaged at random.

Set YUREMAP_FUZZ_CASES to choose how often each file is damaged.
"""

import os
import random
import re
from contextlib import contextmanager

import pytest
from django.apps import apps
from django.db import transaction

from imports.registry import KINDS
from tests import made_up
from tests.breadth import every, examples
from tests.imports.formats import test_faults, test_ground, test_observed, test_structure
from tests.imports.formats.reading import WAYS_OF_SAVING, rows_in
from tests.stored import load, try_import, upload

pytestmark = pytest.mark.django_db
TABLES = sorted(KINDS.keys() - {"municipalities", "records", "telegrams"})
FILES = {f"{name} template": (name, kind.template.text, {}) for name, kind in KINDS.items()} | {
    "J-SHIS ground": ("ground", test_ground.V3, {}),
    "J-SHIS planes": ("faults", test_faults.TYPE1, {}),
    "J-SHIS points": ("faults", test_faults.TYPE2, {}),
    "J-SHIS asperities": ("faults", {"S-V3-F0123-FAULT-CASE4.csv": test_structure.SOURCE}, {}),
    "J-SHIS structure": (
        "structure",
        {
            "a-PYS.csv": made_up.JSHIS_PROPERTIES,
            "a-LYRD.csv": made_up.JSHIS_DEPTHS.partition("52354010")[0],
        },
        {},
    ),
    "layers and depths": (
        "structure",
        {"a.csv": test_structure.PLAIN_LAYERS, "b.csv": test_structure.PLAIN_DEPTHS},
        {},
    ),
    "K-NET": ("records", made_up.knet(), {}),
    "USGS": (
        "observations",
        made_up.usgs(("A", 35, 135, 7, 1, "seismic")),
        {"earthquake": "example-2020"},
    ),
    "JMA catalogue": ("observations", made_up.CATALOGUE.decode("cp932"), {}),
    "JMA record": ("records", test_observed.JMA_CSV, {}),
    "borehole XML": ("boreholes", made_up.borehole_xml(), {}),
    "census": ("population", made_up.CENSUS, {}),
    "shelters": ("facilities", made_up.FACILITIES, {}),
}
DEBRIS = [
    *("", "0", "-1", "1", "7", "99", "360", "1e-300", "1e39", "1e308", "nan", "inf", "9" * 30),
    *("*", "%", "/", ".", "-", ",", "\n", '"', "<", "\0", "=1+1", "合計", "１", "あ" * 300),
    *("[]", "{}", "null", "true", "523540000000", "5235", "0001-01-01", "9999-12-31 23:59"),
]


@pytest.fixture(autouse=True)
def _what_others_refer_to():
    for kind in ("stations", "earthquakes", "municipalities"):
        load(kind, KINDS[kind].template.text)


@contextmanager
def taken_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def stored():
    """Every value in the database that does not come of when, or from which file, it came."""
    found = {}
    for app in ("ground", "stations", "scenarios"):
        for model in apps.get_app_config(app).get_models():
            names = [
                field.name
                for field in model._meta.concrete_fields
                if not (field.is_relation or field.name == "id")
                and not re.search("_at$|^file_name$|^credit$|^origin$", field.name)
            ]
            rows = model.objects.values_list(*names) if names else []
            found[model.__name__] = sorted(
                [str(bytes(v) if isinstance(v, memoryview) else v) for v in row] for row in rows
            )
    return found


@pytest.mark.parametrize("kind", TABLES)
def test_however_it_is_saved_the_same_is_stored(staff, kind):
    clean = KINDS[kind].template.text.replace("見本", "髙Ⅲ")
    before = stored()
    with taken_back():
        upload(staff, kind, clean, name="名")
        expected = stored()
        upload(staff, kind, clean, name="名")
        assert stored() == expected != before
    for way, save in every(3, WAYS_OF_SAVING.items()):
        with taken_back():
            upload(staff, kind, save(rows_in(clean)), name="名")
            assert stored() == expected, way


def damaged(text, chance):
    parts = re.split(r'([,\n<>:"\[\]]| +)', text)
    for _each in range(chance.randint(1, 3)):
        at = chance.randrange(len(parts))
        parts[at] = chance.choice([*DEBRIS, *chance.choices(parts, k=10)])
    return "".join(parts[: chance.randrange(len(parts))] if chance.random() < 0.1 else parts)


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_is_imported_or_refused_by_name(name):
    kind, content, options = FILES[name]
    files = content if isinstance(content, dict) else {"data.csv": content}
    encoding = "cp932" if "JMA" in name else "utf-8"
    chance, crashes = random.Random(name), {}
    for case in range(int(os.environ.get("YUREMAP_FUZZ_CASES") or examples(12)) + 1):
        chosen = chance.choice(list(files))
        text = damaged(files[chosen], chance) if case else files[chosen]
        members = {
            each: t.encode(encoding, "replace") for each, t in (files | {chosen: text}).items()
        }
        with taken_back():
            job = try_import(kind, made_up.zipped(members), "data.zip", **options)
            assert case or job.status == "done", job.report
            if not (job.status == "done" or job.report.get("problems")):
                crashes[job.error_text[:160]] = text[:1500]
    assert crashes == {}
