"""Which tasks of several problems are the same work: by description, and otherwise by id."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import combinations, product
from typing import NamedTuple

from rulelang.findings import did_you_mean, refusal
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
        self.vouched_for: set[int] = set()
        """The tables of which `same` names a task."""

        stated = [self._sides(pair) for pair in same_pairs(same)]
        self._join_stated((pair for pair in stated if len({*pair[1], *pair[2]}) == 2), False)
        for entry, other in self._alike():
            if self._is_only(entry, other):
                self._join(entry, other)
        self._join_stated(stated, True)
        renumbered = {(a.table, b.table) for a, b in self.matches() if not self._share_id(a, b)}
        for entry, other in self._with_one_id():
            both = self._words[entry], self._words[other]
            is_repeated = both[0] == both[1] and (entry.table, other.table) not in renumbered
            if (
                is_repeated
                or not all(both)
                or (ids_decide and not self._is_spoken_for(entry, other))
            ):
                self._join(entry, other)

    def task(self, entry: Entry) -> Task:
        return self.problems[entry.table].tasks[entry.task]

    def groups(self) -> list[list[Entry]]:
        """In the first table's order, and then as the other tables bring more."""
        groups = (self.group(entry) for entry in self._entries())
        return [list(group) for group in dict.fromkeys(map(tuple, groups))]

    def group(self, entry: Entry) -> list[Entry]:
        return [Entry(*pair) for pair in sorted(self._group[entry].items())]

    def matches(self) -> Iterator[tuple[Entry, Entry]]:
        return (pair for group in self.groups() for pair in combinations(group, 2))

    def words(self, entry: Entry) -> tuple[str, ...]:
        """The keys of the task's description, and of its name if that is a word and no id."""
        return self._words[entry]

    def undecided(self) -> Iterator[tuple[Entry, Entry]]:
        """Unmatched tasks with one description, which stands more than once in a table."""
        return (pair for pair in self._alike() if self._may_join(*pair))

    def near(self) -> Iterator[tuple[Entry, Entry]]:
        """Unmatched tasks with close descriptions, or else with one id."""
        offered: set[Entry] = set()
        lone = [group[0] for group in self.groups() if len(group) < len(self.problems)]
        for index, entry in list(enumerate(lone))[:_MOST_GUESSES]:
            others = [other for other in lone[index + 1 :] if self._may_join(entry, other)]
            known = {key: other for other in others for key in self._words[other]}
            close = [
                k for own in self._words[entry] for k in get_close_matches(own, known, 1, _NEAR)
            ]
            likely = [
                *(known[key] for key in close),
                *(o for o in others if self._share_id(entry, o)),
            ]
            if likely and likely[0] not in offered:
                offered.add(likely[0])
                yield entry, likely[0]

    def with_two_descriptions(self) -> Iterator[tuple[Entry, Entry]]:
        """Tasks of two tables that have one id, and that each table describes in other words."""
        for entry, other in self._with_one_id():
            keys = {text_key(self.task(each).description) for each in (entry, other)}
            if len(keys) == 2 and all(keys):
                yield entry, other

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

    def _alike(self) -> Iterator[tuple[Entry, Entry]]:
        """Tasks of two tables with the same words: descriptions first, then names."""
        for rank in (0, 1):
            for entry, words in self._words.items():
                for key, table in product(words[rank : rank + 1], range(len(self.problems))):
                    if table != entry.table:
                        yield from ((entry, other) for other in self._holders.get((table, key), ()))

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
                    self.vouched_for.update(entry.table for pair in joined for entry in pair)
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


def same_pairs(same: Same) -> list[str]:
    """Each pair as `X=Y`."""
    pairs = [same] if isinstance(same, str) else same.items() if isinstance(same, Mapping) else same
    return [pair if isinstance(pair, str) else "=".join(map(str, pair)) for pair in pairs]
