"""the map of earthquakes to choose from, on the national data, beside runs of some of them"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.measuring import Figure, best_seconds, seconds
from benchmarks.release import lacks_data, national_installation

_PREFECTURES = {"14": "Kanagawa", "39": "Kochi", "01": "Hokkaido"}
_RUNS = 4  # spread over the list


def _open_and_run(prefecture: str) -> dict[str, Any]:
    """Inside the installation: the page's seconds, a run's, and how far their figures differ."""
    from django.contrib.auth.models import User
    from django.test import Client

    from ground.models import Office
    from scenarios.pages.places import places_of_run
    from scenarios.studies.making import create_study
    from scenarios.studies.running import create_edition, perform_edition

    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(User.objects.get(username="staff"))
    client.get("/admin/")  # so that the site has loaded its code
    Office(pk=1, area_codes=[prefecture]).save()
    pages = []

    def open_page() -> None:
        pages.append(client.get("/admin/scenarios/fault/choose/"))

    first_s, later_s = seconds(open_page), best_seconds(open_page, 3)
    faults = pages[0].context_data["candidates"][1:]  # type: ignore[attr-defined]
    chosen = faults[:: len(faults) // _RUNS][:_RUNS]
    edition = create_edition(create_study(faults=[each.fault for each in chosen]))
    run_s = seconds(partial(perform_edition, edition)) / len(chosen)
    intensity_gap = people_gap = 0.0
    for each, entry in zip(chosen, edition.entries.all(), strict=True):
        whole = places_of_run(entry.run)[-1]
        intensity_gap = max(intensity_gap, abs(each.effect.intensity_max - whole.intensity_max))
        people, listed = whole.people_from("6-"), each.effect.strongly_shaken
        assert (people is None) == (listed is None)
        people_gap = max(people_gap, abs(listed - people) / people if people else listed or 0)
    times_s = {"first_s": first_s, "later_s": later_s, "run_s": run_s}
    return times_s | {"faults": len(faults), "intensity": intensity_gap, "people": people_gap}


def measure() -> Iterator[Figure]:
    if lacks_data():
        return
    with national_installation() as installation:
        for code, name in _PREFECTURES.items():
            got = installation.call(_open_and_run, code)
            yield Figure(f"{name}, {got['faults']} faults, opened first", got["first_s"], "s")
            yield Figure(f"{name}, later", got["later_s"], "s")
            saved = got["faults"] * got["run_s"] / got["first_s"]
            yield Figure(f"{name}, running them all over opening it first", saved, "×")
            yield Figure(f"{name}, highest intensity less a run's", got["intensity"], at_most=0.001)
            yield Figure(f"{name}, people less a run's", 100 * got["people"], "%", at_most=0.1)
