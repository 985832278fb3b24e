"""What an answer comes to, in words."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from rulelang.findings import SEVERITIES, Finding, in_words
from taktline.views.text import counted

Tone = Literal["good", "open", "bad"]


@dataclass(frozen=True, slots=True)
class Verdict:
    """The answer in a word or two, and in a sentence."""

    tone: Tone
    heading: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.heading}. {self.detail}".strip()


def verdict_on(status: str, interrupted: bool, noun: str = "balance") -> Verdict:
    """What the status of a `Result` means."""
    stopped = " The run was interrupted." * interrupted
    match status:
        case "optimal":
            detail = f"Every rule holds, and it is proved that no {noun} is better."
            return Verdict("good", "Optimal", detail)
        case "feasible":
            detail = f"Every rule holds. A better {noun} may exist.{stopped}"
            return Verdict("open", "Valid, not proved optimal", detail)
        case "infeasible":
            return Verdict("bad", "Infeasible", f"It is proved that no {noun} keeps every rule.")
    return Verdict("open", f"No {noun} found", f"Nor is it proved that none exists.{stopped}")


def tally(findings: Iterable[Finding]) -> str:
    """`2 errors and 1 note`."""
    counts = Counter(finding.severity for finding in findings)
    return in_words(counted(counts[s], s) for s in SEVERITIES if counts[s])
