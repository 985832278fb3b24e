"""What the result takes from the tables beside their precedence: tasks, settings, other rules."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from statistics import median

from rulelang.checks.matching import Entry
from rulelang.checks.merging import merged
from rulelang.checks.wording import listed
from rulelang.constraints import Precedence
from rulelang.findings import Finding, InputError, Location, Source, about
from rulelang.merging.renaming import Renaming
from rulelang.merging.tables import WIDE_SPREAD, Tables
from rulelang.names import name_key, written
from rulelang.resolve.aliases import with_declared_names
from rulelang.resolve.settings import setting_key
from rulelang.text import syntax
from rulelang.text.printer import body_text, quantity_text
from rulelang.units import SECONDS, rounded, shown
from taktline.io.overrides import stacked
from taktline.io.writers.rule_file import flattened

_NOWHERE = Location("")
_FIRST_WINS = "The first is kept. Correct it in the result if the other is right."


class Declarations:
    """`statements` are those of the result, and `whose` gives the tables behind each."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._renaming = Renaming(tables)
        self._own = [self._statements_of(table) for table in range(len(tables.problems))]
        self._declared = {
            Entry(table, number): statement.body
            for table, statements in enumerate(self._own)
            for number, statement in enumerate(s for s in statements if _is_task(s))
            if isinstance(statement.body, syntax.Task)
        }
        mixes = [problem.models for problem in tables.problems if problem.models]
        self._models = {name_key(model.name): model.name for mix in mixes[:1] for model in mix}
        """Those of the result, by their keys."""
        self.findings = [*self._time_findings(), *self._unit_findings(), *self._renaming.findings]
        self.whose: dict[Source, list[int]] = {}
        self._attribute_findings: dict[str, list[Finding]] = {}
        self.statements = [*map(self._task, tables.in_order()), *self._others()]
        for key, findings in self._attribute_findings.items():
            message = f"The `{key}` differs for tasks {listed(f.tasks[0] for f in findings)}."
            self.findings += merged(findings, message, _FIRST_WINS)

    def time(self, task: int, model: str = "") -> Fraction:
        """The task's usual time, or with the key of a model, its time for that one."""
        return rounded(median(self.times(task, model).values()))

    def times(self, task: int, model: str = "") -> dict[Entry, Fraction]:
        """What the tables say, in the result's unit. One with no unit is taken to have that one.

        For a model, only tables that know of it count; none if no table gives it its own time.
        """
        tables, times = self._tables, {}
        own = {entry: self._own_time(entry, model) for entry in tables.groups[task]}
        for entry, time in own.items() if not model or any(own.values()) else ():
            usual, mix = self._declared[entry].time, tables.problems[entry.table].models
            if time or not model or model in (name_key(each.name) for each in mix):
                unit = (time or usual).unit or usual.unit
                scale = SECONDS[unit] / SECONDS[tables.unit] if unit and tables.unit else 1
                times[entry] = (time or usual).amount * scale
        return times

    def _own_time(self, entry: Entry, model: str) -> syntax.Quantity | None:
        values = (
            a.value for a in self._declared[entry].attributes if name_key(a.name.text) == model
        )
        return next((value for value in values if isinstance(value, syntax.Quantity)), None)

    def _statements_of(self, table: int) -> list[syntax.Statement]:
        """With the result's names, and each time marked where its unit is not the result's."""
        tables, problem = self._tables, self._tables.problems[table]
        statements = self._renaming.statements(
            table, flattened(with_declared_names(problem.syntax))
        )
        document = syntax.Document(problem.syntax.file, tuple(statements))
        units = [syntax.Unit(tables.unit)] if tables.unit else []
        layer = syntax.Document("", tuple(syntax.Statement(Source(_NOWHERE), u) for u in units))
        return flattened(stacked(document, [layer]))

    def _task(self, task: int) -> syntax.Statement:
        tables = self._tables
        first = tables.groups[task][0]
        declared = self._declared[first]
        place = declared.time.location
        of_models = (
            syntax.Attribute(
                syntax.Name(name, place), syntax.Quantity(self.time(task, key), None, place)
            )
            for key, name in self._models.items()
            if self.times(task, key)
        )
        body = replace(
            declared,
            time=syntax.Quantity(self.time(task), None, place),
            description=tables.description(task),
            attributes=(*of_models, *self._attributes(task)),
        )
        return syntax.Statement(replace(tables.matching.task(first).source, label=None), body)

    def _attributes(self, task: int) -> Iterator[syntax.Attribute]:
        tables, found = self._tables, dict[str, tuple[int, syntax.Attribute]]()
        for entry in tables.groups[task]:
            for attribute in self._declared[entry].attributes:
                key = name_key(attribute.name.text)
                if key in self._models and isinstance(attribute.value, syntax.Quantity):
                    continue
                table, first = found.setdefault(key, (entry.table, attribute))
                if name_key(_value(first)) != name_key(_value(attribute)):
                    message = (
                        f"{tables.called(task)} has `{key} {_value(first)}` in "
                        f"{tables.labels[table]} and `{key} {_value(attribute)}` in "
                        f"{tables.labels[entry.table]}."
                    )
                    sources = (Source(each.value.location) for each in (attribute, first))
                    names = [tables.names[task]]
                    self._attribute_findings.setdefault(key, []).append(
                        about(sources, "attribute-differs", "warning", message, _FIRST_WINS, names)
                    )
        return (attribute for _, attribute in found.values())

    def _others(self) -> Iterator[syntax.Statement]:
        """Each statement once. Of two values for one setting, the first table's."""
        kept: dict[str, syntax.Statement] = {}
        labels: set[str] = set()
        for table, statements in enumerate(self._own):
            precedence = {rule.source for rule in self._tables.problems[table].all(Precedence)}
            for statement in statements:
                body, source = statement.body, statement.source
                if _is_task(statement) or (source in precedence and isinstance(body, syntax.Rule)):
                    continue
                text = body_text(body)
                key = setting_key(body) if isinstance(body, syntax.Setting) else name_key(text)
                if key not in kept:
                    if refusal := self._renaming.refusal(table, source):
                        raise InputError([refusal])
                    label = None if name_key(source.label or "") in labels else source.label
                    labels.add(name_key(label or ""))
                    kept[key] = syntax.Statement(Source(source.location, text, label), body)
                    self.whose[kept[key].source] = []
                    yield kept[key]
                first = kept[key].source
                if name_key(first.text) == name_key(text) or isinstance(body, syntax.TaskGroup):
                    self.whose[first].append(table)
                elif not isinstance(body, syntax.Title):
                    message = (
                        f"There is `{first.text}` in {self._tables.listed(self.whose[first])} "
                        f"and `{text}` in {self._tables.labels[table]}."
                    )
                    self.findings.append(
                        about([source, first], "setting-differs", "warning", message, _FIRST_WINS)
                    )

    def _time_findings(self) -> Iterator[Finding]:
        """A warning for each wide spread, and a note for any other difference."""
        tables, narrow = self._tables, []
        unit = f" {tables.unit}" if tables.unit else ""
        for task, model in product(tables.in_order(), ["", *self._models]):
            by_time: dict[Fraction, list[Entry]] = {}
            for entry, time in self.times(task, model).items():
                by_time.setdefault(rounded(time), []).append(entry)
            if len(by_time) < 2:
                continue
            middle = self.time(task, model)
            told = "; ".join(
                f"{shown(time)}{unit} in {tables.listed([entry.table for entry in entries])}"
                for time, entries in by_time.items()
            )
            told = f"for {written(self._models[model])} {told}" if model else told
            message = f"{tables.called(task)} takes {told}. The median is {shown(middle)}{unit}."
            odd_first = sorted(by_time, key=lambda time: -abs(time - middle))
            firsts = (by_time[time][0] for time in odd_first)
            stated = (
                self._own_time(entry, model) or self._declared[entry].time for entry in firsts
            )
            sources = [Source(time.location) for time in stated]
            finding = about(sources, "time-differs", "note", message, "", [tables.names[task]])
            if max(by_time) - min(by_time) > WIDE_SPREAD * middle:
                hint = f"The spread is more than {float(WIDE_SPREAD):.0%}: time the task again."
                yield replace(finding, severity="warning", hint=hint, rules=())
            else:
                narrow.append(replace(finding, rules=()))
        names = listed(finding.tasks[0] for finding in narrow)
        message = f"The times of {names} differ a little. Each gets its median."
        yield from merged(narrow, message, "")

    def _unit_findings(self) -> Iterator[Finding]:
        for label, problem in zip(self._tables.labels, self._tables.problems, strict=True):
            if self._tables.unit and not problem.unit:
                message = f"Table {label} gives no unit, so its times count as {self._tables.unit}."
                hint = "If they are not, put the unit in the heading, as in `Time (min)`."
                place = (Location(problem.syntax.file),)
                yield Finding("setting-differs", "warning", message, hint, locations=place)


def _is_task(statement: syntax.Statement) -> bool:
    return isinstance(statement.body, syntax.Task)


def _value(attribute: syntax.Attribute) -> str:
    value = attribute.value
    return written(value.text) if isinstance(value, syntax.Name) else quantity_text(value)
