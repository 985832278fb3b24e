"""Which tasks of several problems are the same work: by description, and otherwise by id."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import chain, combinations, count, product
from pathlib import PurePath
from typing import NamedTuple

from rulelang.checks.wording import described, sentence
from rulelang.findings import Finding, about, did_you_mean, refusal
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.task import Task

Same = str | Iterable[str | tuple[str, str]] | Mapping[str, str]
"""Pairs of names for one task: `"X=Y"` or `(X, Y)`."""

_NEAR = 0.75
# Looking for close words reads every unmatched task, so only so many get a look.
_MOST_GUESSES = 200


class Entry(NamedTuple):
    """A task of one table: the table's place in the list, and the task's number there."""

    table: int
    task: int


def text_key(text: str) -> str:
    """The letters and digits alone, without case or the accents of alphabets. 1.5 is not 15."""
    letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i").casefold())
    spaced = "".join(
        letter if unicodedata.category(letter)[0] in "LMN" else " "
        for letter in letters
        if not "\u0300" <= letter <= "\u036f"
    )
    return re.sub(r"(?<=\d) +(?=\d)", ".", spaced).replace(" ", "")


class Matching:
    """Groups of the same task, each with at most one task of each table.

    One id with two descriptions stays two tasks, unless `ids_decide`.
    """

    def __init__(
        self,
        problems: Sequence[Problem],
        labels: Sequence[str],
        same: Same = (),
        ids_decide: bool = False,
    ) -> None:
        self.problems, self.labels = problems, labels
        self._pairs = list(combinations(range(len(problems)), 2))
        self._group = {entry: {entry.table: entry.task} for entry in self._entries()}
        self._words = {entry: self._words_of(self.task(entry)) for entry in self._group}
        self._holders: dict[tuple[int, str], list[Entry]] = defaultdict(list)
        for entry, words in self._words.items():
            for key in words:
                self._holders[entry.table, key].append(entry)
        self.stated: set[Entry] = set()
        """The tasks that `same` has matched."""

        stated = [self._sides(pair) for pair in same_pairs(same)]
        self._join_stated((pair for pair in stated if len({*pair[1], *pair[2]}) == 2), False)
        for entry, holders in self._alike():
            if len(holders) == 1 and self._is_only(entry, holders[0]):
                self._join(entry, holders[0])
        self._join_stated(stated, True)
        renumbered = {(a.table, b.table) for a, b in self.matches() if not self._share_id(a, b)}
        for entry, other in self._with_one_id():
            both = self._words[entry], self._words[other]
            is_repeated = both[0] == both[1] and (entry.table, other.table) not in renumbered
            if is_repeated or not all(both):
                self._join(entry, other)
        for entry, other in self._with_one_id() if ids_decide else ():
            if self._may_join(entry, other) and not self._is_spoken_for(entry, other):
                self._join(entry, other)

    def task(self, entry: Entry) -> Task:
        return self.problems[entry.table].tasks[entry.task]

    def groups(self) -> list[list[Entry]]:
        """In the first table's order, and then as the other tables bring more."""
        groups = (self.group(entry) for entry in self._entries())
        return [list(group) for group in dict.fromkeys(map(tuple, groups))]

    def group(self, entry: Entry) -> list[Entry]:
        return [Entry(*pair) for pair in sorted(self._group[entry].items())]

    def names(self) -> list[str]:
        """For each group, its first table's id, unless an earlier group has that."""
        taken: dict[str, str] = {}
        for first, *_ in self.groups():
            name = free_name(self.task(first).name, self.labels[first.table], taken)
            taken[name_key(name)] = name
        return list(taken.values())

    def matches(self) -> Iterator[tuple[Entry, Entry]]:
        return (pair for group in self.groups() for pair in combinations(group, 2))

    def words(self, entry: Entry) -> tuple[str, ...]:
        """The keys of the task's description, and of its name if that is a word and no id."""
        return self._words[entry]

    def undecided(self) -> Iterator[Finding]:
        """An error for each description that is repeated in a table and leaves tasks unmatched."""
        told = set[tuple[str, ...]]()
        for entry, holders in self._alike():
            if self._words[entry] in told or holders[0].table in self._group[entry]:
                continue
            if other := next((each for each in holders if self._may_join(entry, each)), None):
                told.add(self._words[entry])
                message = (
                    f"It cannot be told whether {self._told(entry)} is {self._told(other)}: "
                    "several tasks have that description."
                )
                hint = (
                    "Give them different descriptions, or say which is which, as in "
                    f"{self._same_option(entry, other)}."
                )
                sources = [self.task(each).source for each in (other, entry)]
                yield about(sources, "ambiguous", "error", message, hint)

    def near(self) -> Iterator[Finding]:
        """A warning for unmatched tasks with close descriptions, or else with one id."""
        named = {group[0]: name for group, name in zip(self.groups(), self.names(), strict=True)}
        lone = [entry for entry in named if len(self._group[entry]) < len(self.problems)]
        tables = range(len(self.problems))
        lone = [e for t in tables for e in [e for e in lone if e.table == t][:_MOST_GUESSES]]
        offered: set[Entry] = set()
        for index, entry in enumerate(lone):
            others = [other for other in lone[index + 1 :] if self._may_join(entry, other)]
            known = {key: other for other in others for key in self._words[other]}
            close = [
                k for own in self._words[entry] for k in get_close_matches(own, known, 1, _NEAR)
            ]
            likely = [
                *(known[key] for key in close),
                *(o for o in others if self._share_id(entry, o)),
            ]
            if likely and (other := likely[0]) not in offered:
                offered.add(other)
                message = (
                    f"{sentence(self._told(entry))} and {self._told(other)} may be the same work. "
                    "They count as two tasks."
                )
                hint = f"If they are one task, give {self._same_option(entry, other)}."
                sources = [self.task(each).source for each in (other, entry)]
                names = named[entry], named[other]
                yield about(sources, "near-match", "warning", message, hint, names)

    def _told(self, entry: Entry) -> str:
        table, task = entry
        return f"task {described(self.problems[table], task)} of {self.labels[table]}"

    def _same_option(self, *entries: Entry) -> str:
        sides = (f"{self.labels[entry.table]}:{self.task(entry).name}" for entry in entries)
        return f'--same "{"=".join(sides)}"'

    def _entries(self) -> Iterator[Entry]:
        for table, problem in enumerate(self.problems):
            yield from (Entry(table, task) for task in range(len(problem.tasks)))

    @staticmethod
    def _words_of(task: Task) -> tuple[str, ...]:
        name = text_key(task.name)
        is_word = not name.isascii() or len(name) > 2
        is_id = not is_word or re.fullmatch(r"\D{0,4}\d[\d.]*\D?|\W*", name)
        return tuple(
            dict.fromkeys(filter(None, [text_key(task.description), "" if is_id else name]))
        )

    def _alike(self) -> Iterator[tuple[Entry, list[Entry]]]:
        """A task, and those of one other table with its words: descriptions first, then names."""
        for rank in (0, 1):
            for entry, words in self._words.items():
                for key, table in product(words[rank : rank + 1], range(len(self.problems))):
                    if table != entry.table and (holders := self._holders.get((table, key))):
                        yield entry, holders

    def _is_only(self, entry: Entry, other: Entry) -> bool:
        """Whether some words stand for just these two tasks in their tables."""
        return any(
            (self._holders[entry.table, key], self._holders[other.table, key]) == ([entry], [other])
            for key in set(self._words[entry]).intersection(self._words[other])
        )

    def _is_spoken_for(self, entry: Entry, other: Entry) -> bool:
        """Whether the words of either stand at another unmatched task of the other's table."""
        return self._words[entry] != self._words[other] and any(
            self._may_join(one, holder)
            for one, table in ((entry, other.table), (other, entry.table))
            for key in self._words[one]
            for holder in self._holders.get((table, key), ())
        )

    def _with_one_id(self) -> Iterator[tuple[Entry, Entry]]:
        for first, second in self._pairs:
            for number, task in enumerate(self.problems[first].tasks):
                if (other := self.problems[second].counterpart(task)) is not None:
                    yield Entry(first, number), Entry(second, other)

    def _share_id(self, entry: Entry, other: Entry) -> bool:
        return self.problems[other.table].counterpart(self.task(entry)) == other.task

    def _may_join(self, entry: Entry, other: Entry) -> bool:
        return self._group[entry].keys().isdisjoint(self._group[other])

    def _join(self, entry: Entry, other: Entry) -> None:
        if self._may_join(entry, other):
            joined = self._group[entry] | self._group[other]
            self._group.update((Entry(*pair), joined) for pair in joined.items())

    # ---- What the user says is the same

    def _join_stated(
        self, stated: Iterable[tuple[str, list[Entry], list[Entry]]], must_join: bool
    ) -> None:
        """X is sought in the earlier table and Y in the later, and failing that, the other way."""
        for text, left, right in stated:
            pairs = [(a, b) for a, b in product(left, right) if a.table != b.table]
            for is_forward in (True, False):
                for entry, other in pairs:
                    if (entry.table < other.table) == is_forward:
                        self._join(entry, other)
                if joined := [(a, b) for a, b in pairs if self._group[a] is self._group[b]]:
                    self.stated.update(entry for pair in joined for entry in pair)
                    break
            if must_join and not joined:
                message = f"`--same {text}` would make one task of two that a table keeps apart."
                hint = f"Say whose task each is, as in `{self.labels[0]}:3={self.labels[1]}:5`."
                raise refusal("bad-value", message, hint)

    def _sides(self, text: str) -> tuple[str, list[Entry], list[Entry]]:
        cuts = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text)]
        if not cuts:
            message = f"`--same {text}` does not name two tasks."
            raise refusal("bad-value", message, 'Write it as --same "Fit pad=Fit felt pad".')
        for left, right in cuts:
            if (found := self._named(left)) and (others := self._named(right)):
                return text, found, others
        unknown = next(side.strip() for side in cuts[0] if not self._named(side))
        known = (task.description or task.name for p in self.problems for task in p.tasks)
        hint = f"{did_you_mean(unknown, known)}Give a task's id or its description."
        raise refusal("unknown-task", f"`--same {text}`: no table has the task `{unknown}`.", hint)

    def _named(self, text: str) -> list[Entry]:
        """In each table, the task with this id or description; `b:5` looks in table b alone."""
        found = []
        for table, label in enumerate(self.labels):
            before, colon, after = text.strip().partition(f"{label}:")
            name = after.strip() if colon and not before else text.strip()
            if (number := self.problems[table].task_named(name)) is not None:
                found.append(Entry(table, number))
            elif len(holders := self._holders.get((table, text_key(name)), [])) == 1:
                found += holders
        return found


def free_name(name: str, label: str, taken: Container[str]) -> str:
    """The name; or, if its key is taken, with its table's label in front, as in `b-4`."""
    marked = f"{label.replace(' ', '')}-{name}"
    tries = chain([name, marked], (f"{marked}-{number}" for number in count(2)))
    return next(each for each in tries if name_key(each) not in taken)


def same_pairs(same: Same) -> list[str]:
    """Each pair as `X=Y`."""
    pairs = [same] if isinstance(same, str) else same.items() if isinstance(same, Mapping) else same
    return [pair if isinstance(pair, str) else "=".join(map(str, pair)) for pair in pairs]


def labels_of(problems: Sequence[Problem]) -> list[str]:
    """The shortest part of the files' names that tells them apart."""
    paths = [PurePath(problem.syntax.file) for problem in problems]
    for part in ("stem", "name"):
        if len(set(labels := [getattr(path, part) for path in paths])) == len(paths):
            return labels
    if len(set(labels := [f"{path.parent.name}/{path.name}" for path in paths])) == len(paths):
        return labels
    return [f"table {number}" for number in range(1, len(paths) + 1)]
