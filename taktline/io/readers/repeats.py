"""Gathers the findings that many cells of a table get for one cause."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from rulelang.findings import Finding, in_words

_MOST_TOLD_SINGLY = 3
_CELLS_NAMED = 8
_PARTICULARS = re.compile(r"Did you mean `[^`]*`\? |`[^`]*`")
_ROW_OPTION = re.compile(r"(--row \w+=)([\w,]+)")


def gathered(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each such cause, which keeps all their places."""
    findings = list(findings)
    alike: dict[Hashable, list[Finding]] = defaultdict(list)
    for index, finding in enumerate(findings):
        alike[_cause(finding) or index].append(finding)
    told = []
    for index, finding in enumerate(findings):
        group = alike[_cause(finding) or index]
        if len(group) <= _MOST_TOLD_SINGLY:
            told.append(finding)
        elif finding is group[0]:
            told.append(_as_one(group))
    return told


def _cause(finding: Finding) -> Hashable:
    if not finding.locations or not (place := finding.locations[0]).cell:
        return None
    mend = _ROW_OPTION.sub("", _PARTICULARS.sub("", finding.hint))
    return finding.code, finding.severity, place.file, place.sheet, mend


def _as_one(findings: list[Finding]) -> Finding:
    first = findings[0]
    places = tuple(dict.fromkeys(finding.locations[0] for finding in findings))
    names = tuple(dict.fromkeys(name for finding in findings for name in finding.tasks))
    others = [place.cell or "" for place in places[1:]] or [f"`{name}`" for name in names[1:]]
    if len(others) > _CELLS_NAMED:
        others[_CELLS_NAMED:] = [f"{len(others) - _CELLS_NAMED} more"]
    return replace(
        first,
        hint=_ROW_OPTION.sub(lambda option: _for_all(option[1], findings), first.hint),
        message=first.message + f" Likewise {in_words(others)}." * bool(others),
        rules=tuple(dict.fromkeys(rule for finding in findings for rule in finding.rules)),
        tasks=names,
        locations=places,
    )


def _for_all(option: str, findings: list[Finding]) -> str:
    """The `--row` option that names the rows of all the findings."""
    found = (pair for finding in findings for pair in _ROW_OPTION.findall(finding.hint))
    return option + ",".join(rows for each, rows in found if each == option)
