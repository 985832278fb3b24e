"""The console, and users' text made safe to print on it."""

from rich.console import Console
from rich.text import Text

from taktline.views.text import clean


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes into what it prints."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def plain(text: str, style: str = "") -> Text:
    return Text(clean(text), style=style)
