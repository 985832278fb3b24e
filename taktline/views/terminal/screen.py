"""The console, and users' text made safe to print on it."""

import re

from rich.console import Console
from rich.text import Text

# Control characters and direction overrides in a name must not steer the terminal.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes into what it prints."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def plain(text: str, style: str = "") -> Text:
    return Text(_CONTROLS.sub(lambda c: " " if c[0].isspace() else "\ufffd", text), style=style)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
