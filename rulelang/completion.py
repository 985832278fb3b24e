"""The words that may complete what is being typed in a rule file."""

import re
from functools import cache
from typing import NamedTuple

from rulelang.names import name_key, written
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.text.passages import grammar, without_comment

_BEGUN = re.compile(r'"(?:[^"]|"")*"(?!")|("(?:[^"]|"")*$|\w[\w.-]*$)|\w+')
_MOST = 50


class Completion(NamedTuple):
    """A word as it is to be written, and what it stands for."""

    text: str
    detail: str


@cache
def keywords() -> tuple[str, ...]:
    words = (terminal.pattern.value for terminal in grammar().terminals)
    return tuple(sorted(word for word in words if word.isalpha()))


def completions(problem: Problem | None, line: str) -> tuple[str, list[Completion]]:
    """The word begun at the end of `line`, and what may replace it.

    A task is found by the start of its name, or by any part of its description.
    """
    if without_comment(line) != line:
        return "", []
    begun = next((found[1] for found in _BEGUN.finditer(line) if found[1]), "")
    key = name_key(begun.removeprefix('"').replace('""', '"'))
    first = next(iter(line.removesuffix(begun).casefold().split()), "")
    tasks = problem.tasks if problem else ()
    described: list[Completion] = []
    if first in ("minimize", "minimise"):
        named = [(str(objective), "objective") for objective in Objective]
    elif first in ("own", "handwork"):
        named = [(task.machine, "machine") for task in tasks if task.machine]
    else:
        named = [(task.name, task.description) for task in tasks]
        fitting = (task for task in tasks if key[1:] and key in name_key(task.description))
        described = [Completion(written(task.name), task.description) for task in fitting]
    found = [Completion(written(n), detail) for n, detail in named if name_key(n).startswith(key)]
    found += [Completion(word, "") for word in keywords() if key and word.startswith(begun.lower())]
    return begun, list(dict.fromkeys(found + described))[:_MOST]
