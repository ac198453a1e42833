"""Set a PDF by Typst, in a font that has Japanese."""

import json
import tempfile
from pathlib import Path


def typeset(template: Path, data: object) -> bytes:
    """The PDF of a template. It reads its text from data.json, so none is taken for code."""
    import matplotlib_fontja
    import typst

    with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
        folder = Path(name)
        (folder / "data.json").write_text(json.dumps(data))
        (source := folder / template.name).write_bytes(template.read_bytes())
        fonts = [Path(matplotlib_fontja.get_font_ttf_path()).parent]
        return typst.compile(source, root=folder, font_paths=fonts, ignore_system_fonts=True)
