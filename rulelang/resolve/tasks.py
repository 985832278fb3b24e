"""The declared tasks, and finding one by its name."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from rulelang import limits
from rulelang.findings import Finding, Source, about, did_you_mean, error
from rulelang.names import ORDER_WORDS, name_key, quoted, written
from rulelang.resolve.models import doubts_about_models
from rulelang.resolve.settings import Settings, per_station_key
from rulelang.resolve.timebase import Timebase
from rulelang.task import Task
from rulelang.text import syntax
from rulelang.text.suggestions import suggestion

_BUILT_IN = ("machine", "sd", "line")
# Looking for a close name reads every name, so a file full of unknown ones gets only so many.
_MOST_GUESSES = 30


class Declarations:
    """The tasks of all the files, in the order of their statements."""

    def __init__(
        self,
        documents: list[syntax.Document],
        statements: list[syntax.Statement],
        timebase: Timebase,
        findings: list[Finding],
    ) -> None:
        self._timebase = timebase
        self._findings = findings
        self._unreadable = {name_key(name) for d in documents for name in d.unreadable_tasks}
        self._a_file_is_missing = any(
            isinstance(s.body, syntax.Include) and s.body.document is None for s in statements
        )
        self.are_incomplete = bool(self._unreadable) or self._a_file_is_missing
        self.group_names: list[str] = []
        """Offered beside the tasks' names, where a name is unknown."""
        self._handwork = {
            name_key(name.text)
            for s in statements
            if isinstance(s.body, syntax.Handwork)
            for name in s.body.names
        }
        self.machine_sources: dict[str, Source] = {}
        """Each machine type, with where it is first named: in a table, that cell."""
        self._guesses = 0
        self._spellings: dict[tuple[str, str], str] = {}
        self._first_use: dict[str, syntax.Name] = {}
        self._timed_models: set[str] = set()
        self._numbers: dict[str, int] = {}
        tasks: list[Task] = []
        for statement in statements:
            if isinstance(statement.body, syntax.Task):
                self._declare(statement.body, statement.source, tasks)
        self.tasks = tuple(tasks)

    def find(self, key: str) -> int | None:
        return self._numbers.get(key)

    def is_model(self, name: str) -> bool:
        return name_key(name) in self._timebase.models

    def number_of(self, name: syntax.Name, rule: Source) -> int | None:
        """The task's number; or none, with the error reported here or at its declaration."""
        key = name_key(name.text)
        if key in self._numbers:
            return self._numbers[key]
        if key not in self._unreadable and not self._a_file_is_missing:
            self._guesses += 1
            names = chain((task.name for task in self.tasks), self.group_names)
            known = names if self._guesses <= _MOST_GUESSES else ()
            hint = f"{did_you_mean(name.text, known)}Correct the name, or declare the task."
            labels = (label for task in self.tasks for label in task.labels) if known else ()
            if attribute := next((a for a, value in labels if name_key(value) == key), None):
                value = written(name.text)
                hint = f"For all such tasks, add `group {value} = {written(attribute)} {value}`."
            if key == "task":  # `task at 4` reads as a placement test.
                hint = 'To declare a task whose name is a reserved word, quote it: `task "at" 4`.'
            self._findings.append(
                Finding(
                    "unknown-task",
                    "error",
                    f"There is no task `{name.text}`.",
                    hint,
                    rules=(rule.name,),
                    tasks=(name.text,),
                    locations=(name.location,),
                )
            )
        return None

    def warn_of_slips(self, settings: Settings) -> None:
        """An attribute that no statement uses, and that is nearly one that counts."""
        limited = [key for key in self._first_use if per_station_key(key) in settings]
        self._warn_of_orders(limited)
        groups = (s.body for s in settings.values() if isinstance(s.body, syntax.TaskGroup))
        picked = (group.members for group in groups if isinstance(group.members, syntax.Attribute))
        used = ["side", *limited, *(name_key(attribute.name.text) for attribute in picked)]
        numbers = {name_key(name) for task in self.tasks for name, _ in task.attributes}
        unused = [name for key, name in self._first_use.items() if key in numbers - set(used)]
        self._findings += doubts_about_models(settings.get("models"), self._timed_models, unused)
        holders = Counter(name_key(name) for task in self.tasks for name, _ in task.labels)
        for key, name in self._first_use.items():
            if key in holders and name.location.cell:
                continue  # A table may have any columns of text.
            if key not in used and (guess := did_you_mean(key, [*_BUILT_IN, *used])):
                message = f"No statement uses the attribute `{name.text}`, so it has no effect."
                place = (name.location,)
                slip = Finding("unused-attribute", "warning", message, guess.strip(), (), (), place)
                self._findings.append(slip)
        for task in self.tasks:
            if task.labels and not task.description and not task.source.location.cell:
                key = name_key(task.labels[0][0])
                if holders[key] == 1 and key not in used:
                    self._findings.append(_description_or_attribute(task))

    def _warn_of_orders(self, limited: list[str]) -> None:
        """`task 2 15 after 1` is a task with the attribute `after`, and waits for nothing."""
        for key in ORDER_WORDS:
            if key not in self._first_use or key in limited:
                continue
            tasks = [t for t in self.tasks if any(name_key(a) == key for a, _ in t.attributes)]
            if not tasks or tasks[0].source.location.cell:
                continue
            message = (
                f"`{key}` is read as an attribute with a number, so no task waits for another."
            )
            found = suggestion(tasks[0].source.text)
            hint = found.hint if found else "Write precedence as a rule of its own, as in `1 -> 2`."
            hint += " Do likewise for the other tasks." * (len(tasks) > 1)
            sources = (task.source for task in tasks)
            self._findings.append(about(sources, "unused-attribute", "warning", message, hint))

    def _declare(self, declared: syntax.Task, source: Source, tasks: list[Task]) -> None:
        name = declared.name
        key = name_key(name.text)
        if key in self._numbers:
            first = tasks[self._numbers[key]]
            self._findings.append(
                Finding(
                    "duplicate-task",
                    "error",
                    f"Task {written(name.text)} is declared twice; first at "
                    f"{first.source.location}.",
                    "Rename or remove one of the two. Letter case does not tell names apart.",
                    tasks=(first.name,),
                    locations=(name.location, first.source.location),
                )
            )
            return
        if len(tasks) == limits.MAX_TASKS:
            raise limits.too_many_tasks(source.location)
        self._numbers[key] = len(tasks)
        tasks.append(self._task(declared, source))

    def _task(self, declared: syntax.Task, source: Source) -> Task:
        names: dict[str, str] = {}
        numbers: dict[str, Fraction] = {}
        models: set[str] = set()
        for attribute in declared.attributes:
            key, value = name_key(attribute.name.text), attribute.value
            if key in names or key in numbers or key in models:
                message = f"This task has the attribute `{attribute.name.text}` twice."
                fault = error("bad-value", message, "Keep one.", attribute.name.location)
                self._findings.append(fault)
            elif key in self._timebase.models:
                models.add(key)
                if isinstance(value, syntax.Name):
                    message = f"`{value.text}` is no time for the model {attribute.name.text}."
                    hint = "Write a number; 0 if the model does without the task."
                    self._findings.append(error("bad-value", message, hint, value.location))
            elif isinstance(value, syntax.Name):
                names[key] = self._spellings.setdefault((key, name_key(value.text)), value.text)
                if key == "machine" and name_key(value.text) not in self._handwork:
                    place = replace(source, location=value.location)
                    self.machine_sources.setdefault(names[key], place)
                if key not in _BUILT_IN:
                    self._first_use.setdefault(key, attribute.name)
            elif key == "sd":
                numbers[key] = self._timebase.length(value) / self._timebase.tick
            elif value.unit:
                self._findings.append(self._no_model(attribute.name))
            else:
                numbers[key] = self._timebase.number(value)
                self._first_use.setdefault(key, attribute.name)
        self._timed_models |= models
        sd = numbers.pop("sd", Fraction(0))
        machine, line = names.pop("machine", None), names.pop("line", None)
        is_handwork = name_key(machine or "") in self._handwork
        return Task(
            name=declared.name.text,
            time=self._timebase.mean_ticks(declared),
            source=source,
            description=declared.description,
            machine=None if is_handwork else machine,
            line=line,
            sd=sd,
            attributes=tuple((self._first_use[key].text, n) for key, n in numbers.items()),
            labels=tuple((self._first_use[key].text, value) for key, value in names.items()),
            handwork=machine if is_handwork else None,
            alias=declared.alias,
            model_times=self._timebase.model_ticks(declared),
        )

    def _no_model(self, name: syntax.Name) -> Finding:
        message = f"`{name.text}` has a time, and is not a model."
        hint = "Name it in `models`, as in `models sedan 60%, wagon 40%`, or remove the unit."
        guess = did_you_mean(name.text, (model.name for model in self._timebase.models.values()))
        return error("bad-value", message, guess + hint, name.location)


def _description_or_attribute(task: Task) -> Finding:
    words = " ".join(chain(*task.labels))
    message = f"`{words}` is read as an attribute and its value, which no statement uses."
    hint = f"If it is the task's description, put it in double quotes: `{quoted(words)}`."
    return about([task.source], "unused-attribute", "warning", message, hint)
