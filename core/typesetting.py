"""Set a PDF by Typst, in a font that has Japanese."""

import json
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def _font_folder() -> Path:
    """Found without importing its package, which would load matplotlib."""
    package = find_spec("matplotlib_fontja")
    assert package
    assert package.origin
    return Path(package.origin).parent / "fonts"


def compiler_in(folder: Path, template: Path, data: object) -> Any:
    """Typst's compiler of a template, which reads its text from data.json and so never as code."""
    import typst

    (folder / "data.json").write_text(json.dumps(data))
    (source := folder / template.name).write_bytes(template.read_bytes())
    fonts = [_font_folder()]
    return typst.Compiler(source, root=folder, font_paths=fonts, ignore_system_fonts=True)


def typeset(template: Path, data: object) -> bytes:
    """The PDF of a template that needs no file but its data."""
    with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
        pdf: bytes = compiler_in(Path(name), template, data).compile()
        return pdf
