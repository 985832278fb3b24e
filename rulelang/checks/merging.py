"""One finding in place of many that have one cause."""

from collections.abc import Sequence
from dataclasses import replace

from rulelang.findings import Finding

MOST_TOLD_SINGLY = 8


def merged(findings: Sequence[Finding], message: str, hint: str) -> list[Finding]:
    """A few findings as they are; more as one that has all their rules, tasks and places."""
    if len(findings) <= MOST_TOLD_SINGLY:
        return list(findings)
    whole = replace(
        findings[0],
        message=message,
        hint=hint,
        rules=tuple(dict.fromkeys(rule for finding in findings for rule in finding.rules)),
        tasks=tuple(dict.fromkeys(task for finding in findings for task in finding.tasks)),
        locations=tuple(dict.fromkeys(p for finding in findings for p in finding.locations)),
    )
    return [whole]
