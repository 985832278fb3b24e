"""The console, and users' text made safe to print on it."""

from rich.console import Console
from rich.text import Text

from taktline.views.text import clean
from taktline.views.verdicts import Tone


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes into what it prints."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def plain(text: str, style: str = "") -> Text:
    return Text(clean(text), style=style)


def toned(text: str, tone: Tone) -> Text:
    return plain(text, {"good": "bold green", "open": "bold yellow", "bad": "bold red"}[tone])


def took(seconds: float, interrupted: bool, *before: str) -> str:
    """`(auto, 0.3 s)`."""
    return f"({', '.join([*before, f'{seconds:.1f} s', *['interrupted'] * interrupted])})"
