"""Commands print results on standard output, and everything else here, on standard error."""

import getpass
import os
import sys
from collections.abc import Callable
from typing import Any

from django.core.management import CommandError

from core.language import translate
from engine.messages import Refusal


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def progress_printer(label: str) -> Callable[[float], None]:
    """Prints a line for each further fifth of the work."""
    printed = 0

    def report(share: float) -> None:
        nonlocal printed
        if int(share * 5) > printed:
            printed = int(share * 5)
            say(f"{label}: {share:.0%}")

    return report


def operator() -> str:
    """Who is running this command."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user often has no name
        return f"uid {os.getuid()}"


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def parsed(options: dict[str, Any], name: str, parse: Callable[[str], Any]) -> Any:
    """None if the option was not given. A refusal names its flag."""
    try:
        return None if options[name] is None else parse(options[name])
    except Refusal as refusal:
        raise CommandError(f"{flag(name)}: {translate(refusal.message)}") from None
