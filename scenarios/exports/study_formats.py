"""The formats that an edition of a study can be written in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from django_stubs_ext import StrOrPromise

from scenarios.exports import study_downloads


@dataclass(frozen=True, kw_only=True)
class StudyFormat:
    """A download. A module of `study_downloads` declares it, and it is then offered everywhere."""

    name: str  # in the API and the command
    label: StrOrPromise
    suffix: str
    content_type: str
    # Called as write(edition, path, progress), with the reader's language active.
    write: Callable[..., None]
    order: int = 100
    # If so, `write` also takes `code`: a municipality's or a designated city's, or "" for all.
    by_municipality: bool = False
    suffix_for_all: str = ""  # if the file for all municipalities is of another kind, such as zip

    def suffix_of(self, code: str) -> str:
        """The suffix of its file for a municipality, or for all of them."""
        return self.suffix if code else self.suffix_for_all or self.suffix


@cache
def study_formats() -> dict[str, StudyFormat]:
    """Every declared format by its name, in the order of the buttons."""
    modules = (
        import_module(f"{study_downloads.__name__}.{module.name}")
        for module in iter_modules(study_downloads.__path__)
    )
    declared = [each for module in modules for each in getattr(module, "FORMATS", ())]
    return {each.name: each for each in sorted(declared, key=lambda each: each.order)}
