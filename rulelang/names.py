"""When two names are the same, and how one is written in a rule file."""

import re
import unicodedata

RESERVED = frozenset(
    """if then and or xor not nothing with at within of before between takes choose together
    apart prefer""".split()  # noqa: SIM905
)
ORDER_WORDS = ("after", "requires", "needs", "follows", "pred", "predecessor", "predecessors")
"""Written after a task's time, these look like precedence, and would be read as attributes."""
_BARE = re.compile(r"\w+(?:[.-]\w+)*")
_RESERVED = re.compile("|".join(RESERVED), re.IGNORECASE)


def name_key(name: str) -> str:
    """Names with equal keys are the same name."""
    return unicodedata.normalize("NFC", name).casefold().replace("\N{NO-BREAK SPACE}", " ")


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def written(name: str) -> str:
    """The name as a rule file needs it: in quotes only where it must be."""
    return name if _BARE.fullmatch(name) and not _RESERVED.fullmatch(name) else quoted(name)
