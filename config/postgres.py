"""Find the versions of PostgreSQL that this machine has."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from engine.messages import Message as _
from engine.messages import Refusal

OLDEST_VERSION = 14
_BIN_PATTERNS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql@*/bin",
    "usr/local/opt/postgresql@*/bin",
)


def _folders_with(program: str) -> list[Path]:
    """Those that YUREMAP_POSTGRES names; otherwise the usual places, and the PATH."""
    if chosen := os.environ.get("YUREMAP_POSTGRES"):
        folders = [Path(name.strip()).absolute() for name in chosen.split(",")]
    else:
        folders = [folder for pattern in _BIN_PATTERNS for folder in Path("/").glob(pattern)]
        if on_path := shutil.which(program):
            folders += [Path(on_path).resolve().parent, Path(on_path).parent]
    return [folder for folder in dict.fromkeys(folders) if (folder / program).exists()]


def _output(*command: Path | str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def installations() -> dict[int, Path]:
    """The program folder of each version here that has PostGIS."""
    found: dict[int, Path] = {}
    for folder in _folders_with("pg_ctl"):
        if all((folder / program).exists() for program in ("pg_config", "initdb", "postgres")):
            facts = _output(folder / "pg_config", "--version", "--sharedir")
            parts = re.match(r"PostgreSQL (\d+).*\n(.+)", facts)
            if parts and Path(parts[2], "extension", "postgis.control").exists():
                found.setdefault(int(parts[1]), folder)
    return {version: folder for version, folder in found.items() if version >= OLDEST_VERSION}


def pg_dump_for(server_version: int) -> Path:
    """The pg_dump of the server's own version, or the next above it. An older one refuses."""
    found: dict[int, Path] = {}
    for folder in _folders_with("pg_dump"):
        parts = re.search(r"\) (\d+)", _output(folder / "pg_dump", "--version"))
        if parts and int(parts[1]) >= server_version:
            found.setdefault(int(parts[1]), folder / "pg_dump")
        if server_version in found:
            break
    if not found:
        raise Refusal(
            _(
                "A backup of this server needs pg_dump %(version)s or later. Install it (on Debian "
                "or Ubuntu: apt-get install postgresql-client-%(version)s).",
                version=server_version,
            )
        )
    return found[min(found)]
