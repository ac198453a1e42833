"""The conditions that an edition's earthquakes were computed under."""

import hashlib

from django.utils import timezone
from django.utils.translation import gettext as _

from scenarios.studies.description import Description


def _everyday_facts(description: Description) -> dict[str, str]:
    """Each fact once. If the earthquakes differ in it, it says which have what."""
    names: dict[str, dict[str, list[str]]] = {}
    for earthquake in description.earthquakes:
        for label, fact in earthquake.facts.items():
            if fact.is_everyday:
                names.setdefault(label, {}).setdefault(fact.text, []).append(earthquake.name)
    everybody = len(description.earthquakes)
    return {
        label: "\n".join(
            text if len(of) == everybody else f"{text}: {', '.join(of)}"
            for text, of in by_text.items()
        )
        for label, by_text in names.items()
    }


def input_checksum(description: Description) -> str:
    """The SHA-256 of its runs' checksums of inputs, joined in order."""
    joined = "".join(each.run.input_checksum for each in description.earthquakes)
    return hashlib.sha256(joined.encode()).hexdigest()


def shared_conditions(description: Description) -> list[tuple[str, str]]:
    """The label and the value of each."""
    edition, runs = description.edition, [each.run for each in description.earthquakes]
    facts = {
        **_everyday_facts(description),
        _("Purpose"): edition.purpose,
        _("Started by"): edition.created_by_name,
        _("Date"): f"{timezone.localtime(edition.created_at):%Y-%m-%d %H:%M:%S}",
        _("Runs"): ", ".join(f"#{run.pk}" for run in runs),
        _("Version of the engine"): ", ".join(dict.fromkeys(run.engine_version for run in runs)),
        _("Checksum of the inputs"): input_checksum(description),
    }
    return [(label, value) for label, value in facts.items() if value]
