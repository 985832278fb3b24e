"""The options of a merge, which its workbook records so that `--answers` alone repeats the call."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

from taktline.io.overrides import Overrides, as_text

Options = dict[str, Any]
"""Keyword arguments of `load`, with `keep` and `same`."""

# Settings and rules are for the result: they use its ids, and are no table's vote.
FOR_THE_RESULT = tuple(f.name for f in fields(Overrides) if f.name != "plan_from_sheet")

_SWITCHES = ("in_order", "any_order", "plan_from_sheet")
_LISTS = ("same", "rules")
_MAPPINGS = ("columns", "rows")
_FILES = ("precedence", "today", "skills")
_SINGULAR = {"rules": "rule", "columns": "column", "rows": "row"}
_FLAGS = {
    name: f"--{_SINGULAR.get(name, name).replace('_', '-')}"
    for name in (
        "keep",
        "same",
        *FOR_THE_RESULT,
        "sheet",
        "encoding",
        *_MAPPINGS,
        *_FILES,
        *_SWITCHES,
    )
}


def as_rows(options: Options) -> Iterator[tuple[str, str]]:
    """Each as the command line has it."""
    for name, value in _given(options).items():
        if name in _SWITCHES:
            values = ["yes"]
        elif name in _LISTS:
            values = value
        elif isinstance(value, Mapping):
            values = [f"{key}={each}" for key, each in value.items()]
        elif name in _FILES:
            values = [os.fspath(value)]
        else:
            values = [", ".join(value) if isinstance(value, list | tuple) else as_text(value)]
        yield from ((_FLAGS[name], each) for each in values)


def with_recorded(
    options: Options, rows: Iterable[tuple[str, str]], find: Callable[[str], str]
) -> Options:
    """The given options over the recorded ones; lists add up. `find` gives a file's place now."""
    given, recorded, rows = _given(options), Options(), list(rows)
    for name, flag in _FLAGS.items():
        if not (values := [value for each, value in rows if each == flag]):
            continue
        if name in _LISTS:
            recorded[name] = list(dict.fromkeys([*values, *given.pop(name, ())]))
        elif name in _MAPPINGS:
            recorded[name] = dict(value.partition("=")[::2] for value in values)
        else:
            recorded[name] = name in _SWITCHES or (find(values[0]) if name in _FILES else values[0])
    if given.keys() & {"cycle", "demand"}:
        recorded |= {"cycle": None, "demand": None}
    return options | recorded | given


def _given(options: Options) -> Options:
    return {
        name: value
        for name, value in options.items()
        if value is not None and value is not False and value not in ([], ())
    }
