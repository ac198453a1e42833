"""The conditions of a run, and the files that it came from."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from ground.models.ground import describe_derivation
from scenarios.areas import describe_area
from scenarios.consequences.registry import of_finished
from scenarios.models import Run
from scenarios.options import NUMBERS
from scenarios.pages.input_files import files_drawn_on
from scenarios.results.quantities import cell_quantities
from scenarios.results.seal import first_seal
from scenarios.shaking.probabilities import probability_facts
from scenarios.shaking.registry import kind_of
from scenarios.snapshot import InputFile


def _settings(run: Run) -> Iterator[tuple[str, str]]:
    """The settings of its consequences. Those that are NUMBERS stand in its formulas."""
    for consequence in of_finished(run, [each.name for each in cell_quantities(run)]):
        frozen = run.frozen.consequences[consequence.name]["settings"]
        for setting in consequence.settings:
            if setting.name not in NUMBERS and setting.name in frozen:
                yield capfirst(str(setting.label)), setting.in_words(frozen[setting.name])


def conditions(run: Run) -> list[tuple[str, str]]:
    """The label and the value of each."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    kind, seal = kind_of(run), first_seal(run.pk)
    municipality_names = {
        f"{code:05}": name for code, name in read.municipality_names(run.pk).items()
    }
    credit = run.provenance.get("ground", {}).get("credit")
    facts = [
        *kind.source_facts(run),
        *probability_facts(run),
        (
            _("Area"),
            describe_area(run.frozen.area, municipality_names, of_map=not kind.uses_ground),
        ),
        (_("Mesh size"), run.get_mesh_display()),
        (_("Ground model"), run.ground_name),
        (_("Credit for the ground data"), credit),
        (
            _("Derived from"),
            describe_derivation(run.provenance.get("ground", {}).get("derivation", {})),
        ),
        *(
            (label, f"{about['name']} {about['credit']} ({about['digest'][:8]})")
            for name, label in (
                ("buildings", _("Buildings")),
                ("population", _("Population")),
                ("daytime_population", _("Daytime population")),
            )
            if (about := run.provenance.get(name))
        ),
        (_("Method of calculation"), run.method_label()),
        *kind.method_facts(run),
        *_settings(run),
        (_("Purpose"), run.reason),
        (_("Started by"), run.created_by_name),
        (_("Date"), f"{timezone.localtime(run.created_at):%Y-%m-%d %H:%M:%S}"),
        (_("Version of the engine"), run.engine_version),
        (_("Checksum of the inputs"), run.input_checksum),
        (_("Checksum of the results"), seal and seal.checksum),
    ]
    return [(label, value) for label, value in facts if value]


def input_files(run: Run) -> list[InputFile]:
    """Each file that the run drew on, once."""
    return files_drawn_on(run)


def credits_of(run: Run) -> list[str]:
    """Whose map and whose ground a run's cells come from."""
    credits = [run.provenance["ground"]["credit"]]
    if imported := run.frozen.imported:
        credits.insert(0, imported["credit"] or run.source_name)
    return [credit for credit in credits if credit]
