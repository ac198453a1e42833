"""An import hook that serves the old paths in compat/moved.py from where the code is now."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from compat.moved import MOVED_MODULES, MOVED_NAMES, REMOVED_PACKAGES


def _find_elsewhere(old_module: str, name: str) -> Any:
    """What a released module's name stands for today."""
    for new_module, names in MOVED_NAMES.get(old_module, {}).items():
        for entry in names.split():
            old_name, _equals, new_name = entry.partition("=")
            if old_name == name:
                return resolve_name(f"{new_module}:{new_name or name}")
    if f"{old_module}.{name}" in MOVED_MODULES:
        return import_module(f"{old_module}.{name}")
    if old_module in MOVED_MODULES and not name.startswith("__"):
        return getattr(import_module(MOVED_MODULES[old_module]), name)
    raise AttributeError(f"module {old_module!r} has no attribute {name!r}")


def _forward_missing_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = lambda name: _find_elsewhere(module.__name__, name)


class _GoneModuleLoader(Loader):
    """Loads an old path that has no file any more."""

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if name in MOVED_MODULES and name not in MOVED_NAMES:
            sys.modules[name] = import_module(MOVED_MODULES[name])  # one module, by two names
        else:
            _forward_missing_names(module)


class _MovedNameFinder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in REMOVED_PACKAGES:
            return ModuleSpec(name, _GoneModuleLoader(), is_package=True)
        if name not in MOVED_MODULES and name not in MOVED_NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and spec.origin and spec.loader):
            return ModuleSpec(name, _GoneModuleLoader())

        # The file is still there, but some of its names are not.
        loader: Any = spec.loader
        load_file = loader.exec_module

        def load_and_forward(module: ModuleType) -> None:
            load_file(module)
            _forward_missing_names(module)

        loader.exec_module = load_and_forward
        return spec


_FINDER = _MovedNameFinder()


def install() -> None:
    """Start serving old paths. Each package that has some calls this as it is imported."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
