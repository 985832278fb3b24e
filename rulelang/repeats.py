"""Makes one finding of an error that a file repeats many times."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from rulelang.findings import Finding, InputError

_MOST_ALIKE = 12
# What differs between two messages of one cause: quoted input, a task's name, numbers and places.
_PARTICULARS = re.compile(r"`[^`]*`|(?<=^Task )(?:\"[^\"]*\"|\S+)|(?<=first at ).*|\d+")


@contextmanager
def merging_repeats() -> Iterator[None]:
    """Merges the repeated errors of an `InputError` that passes through."""
    try:
        yield
    except InputError as fault:
        raise InputError(_merged(fault.findings)) from None


def _merged(findings: Sequence[Finding]) -> Iterator[Finding]:
    alike = defaultdict(list)
    for finding in findings:
        alike[_cause(finding)].append(finding)
    for finding in findings:
        group = alike[_cause(finding)]
        if finding.severity != "error" or len(group) <= _MOST_ALIKE:
            yield finding
        elif finding is group[0]:
            more = f"{len(group) - 1:,} more places have a fault of this kind."
            yield replace(
                finding,
                message=f"{finding.message} {more}",
                rules=tuple(dict.fromkeys(rule for each in group for rule in each.rules)),
                tasks=tuple(dict.fromkeys(task for each in group for task in each.tasks)),
                locations=tuple(place for each in group for place in each.locations[:1]),
            )


def _cause(finding: Finding) -> tuple[str, str, str]:
    return finding.code, finding.severity, _PARTICULARS.sub("", finding.message)
