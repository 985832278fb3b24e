"""`merge`: from several tables of one product to one, with the questions that they leave."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import PurePath
from typing import cast, get_args

from rulelang import logic
from rulelang.bundle_rules import BundleRule
from rulelang.checks.deadline import Deadline
from rulelang.checks.deadlocks import deadlock_finding, deadlocks
from rulelang.checks.matching import Same, labels_of, same_pairs
from rulelang.checks.open_questions import open_question
from rulelang.checks.subproblems import bundle_parts
from rulelang.checks.wording import listed
from rulelang.constraints import Peak, Precedence, ULine
from rulelang.findings import (
    SEVERITIES,
    Finding,
    InputError,
    about,
    did_you_mean,
    in_words,
    refusal,
)
from rulelang.merging.disputes import Disputes
from rulelang.merging.settling import Settlement
from rulelang.merging.tables import Tables
from rulelang.merging.voting import Keep, Wait
from rulelang.merging.wording import clash_finding, cut_finding
from rulelang.problem import Problem
from rulelang.support import WITH_LINE_LIMITS
from taktline.commands.merge.answer import Cost, Merge
from taktline.commands.merge.costs import costs
from taktline.commands.merge.declarations import Declarations
from taktline.commands.merge.drafting import Draft
from taktline.commands.merge.listing import links_of, questions_of, tasks_of
from taktline.commands.merge.options import FOR_THE_RESULT, Options, as_rows, with_recorded
from taktline.commands.merge.replies import Answered, Answers, Replies, read_replies
from taktline.engine.explaining import find_faults
from taktline.engine.interruption import interruptible
from taktline.engine.solving import checked_options
from taktline.io.files import PathLike
from taktline.io.loading import input_files, load
from taktline.io.overrides import Figure, Overrides, Shares, Time, shares_text

Inputs = Iterable[Problem | PathLike] | Mapping[str, Problem | PathLike]

SUPPORT = WITH_LINE_LIMITS.plus(BundleRule, ULine, Peak)

_MOST_TABLES = 9
_SHARE_FOR_A_STEP = 0.5


def merge(
    problems: Inputs = (),
    *,
    keep: str | None = None,
    same: Same = (),
    answers: Answers | None = None,
    in_order: bool = False,
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    minimize: str | Iterable[str] | None = None,
    rules: str | Iterable[str] = (),
    demand: Figure | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    time_limit: float = 10,
    workers: int | None = None,
) -> Merge:
    """Make one table of several, and list what they dispute. `save` writes the result.

    Args:
        problems: 2 to 9 tables or rule files of one product; a mapping also gives them names.
            With none, those that the workbook of `answers` was made from.
        keep: When a task may start: once `all` tables allow it (the default), a `majority`, or
            `any`; or `common`, once the tasks are finished that every table puts before it.
        same: Names that stand for one task, as `"X=Y"` or `(X, Y)`.
        answers: The workbook with its Answer column filled in; or `{(first, then): True}`; or
            records with `first`, `then` and `answer`, like the questions of `to_dict()`.
        in_order: Each table is an order in which the product was built.
        cycle: The result's cycle. With one, each question gets its cost.
        stations: The most stations of the result.
        operators: The most operators of the result.
        minimize: The result's objectives, in which the costs are counted.
        rules: More statements for the result, with its ids.
        demand, efficiency, layout, models, peak: The result's pace and shape, as in `load`.
        time_limit: Seconds for the costs, and for proving that the rules hold and are shortest.
        workers: Threads for the costs. The default is all cores.

    Raises:
        InputError: A table or an answer cannot be read, or a table is of another product.
    """
    options = {
        "keep": keep,
        "same": same_pairs(same),
        "in_order": in_order,
        "cycle": cycle,
        "demand": demand,
        "efficiency": efficiency,
        "layout": layout,
        "models": None if models is None else shares_text(models),
        "peak": peak,
        "stations": stations,
        "operators": operators,
        "minimize": minimize if minimize is None or isinstance(minimize, str) else list(minimize),
        "rules": [rules] if isinstance(rules, str) else list(rules),
    }
    return Request(problems, read_replies(answers), options).merged(time_limit, workers)


class Request:
    """The tables, read, and how to merge them. With no tables, all is as the workbook records."""

    def __init__(self, inputs: Inputs, replies: Replies, options: Options) -> None:
        if isinstance(inputs, str | os.PathLike | Problem):
            inputs = [inputs]
        given = list(inputs.values() if isinstance(inputs, Mapping) else inputs)
        if not given:
            given, options = (
                [*replies.tables()],
                with_recorded(options, replies.options, replies.find),
            )
        self._replies, self._options, reading = replies, options, dict(options)
        self._keep, self._same = _checked(reading.pop("keep") or "all"), reading.pop("same")
        self._overrides = Overrides(**{n: reading.pop(n) for n in FOR_THE_RESULT if n in reading})
        # The mix also says where each table has its times.
        self._problems = _loaded(given, partial(load, models=self._overrides.models, **reading))
        self._labels = list(map(str, inputs)) if isinstance(inputs, Mapping) else []
        self._labels = self._labels or labels_of(self._problems)
        files = [replies.file, options.get("today"), options.get("skills")]
        files += (file for problem in self._problems for file in input_files(problem))
        self.inputs = tuple(filter(None, files))
        """The files that may not be written over."""

    def merged(self, time_limit: float, workers: int | None) -> Merge:
        checked_options(time_limit, workers, 0, {})
        return interruptible(partial(self._merged, workers), time_limit)

    def _merged(self, workers: int | None, deadline: Deadline) -> Merge:
        for each in self._problems:
            SUPPORT.require(each, "`merge`")
        tables = Tables(self._problems, self._labels, self._same)
        _refuse_what_has_no_vote(tables, self._keep)
        declarations = Declarations(tables)
        draft = Draft(tables, declarations, self._overrides)
        SUPPORT.require(draft.outline, "`merge`")
        disputes = Disputes(tables.voters)
        answered = Answered(self._replies, tables, disputes.disputed)
        # An order that was really built settles that its tasks need not wait for later ones.
        disputed = asked = (
            [] if self._options["in_order"] and self._keep == "common" else disputes.disputed
        )
        findings = [*_deadlock_findings(tables, deadline), *answered.conflicts]

        problem, settlement, priced = None, None, dict[Wait, Cost | None]()
        if not _has_error(findings):
            settlement = Settlement(disputes, self._keep, answered.answers)
            findings += _answer_findings(tables, disputes, settlement, answered)
        if settlement and not _has_error(findings):
            share = deadline.share(_SHARE_FOR_A_STEP)
            problem = draft.problem(settlement.orders, answered.sources, share)
            findings += [*draft.findings, *_faults(problem, draft, deadline)]
        if _has_error(findings):
            problem = None
        if settlement and settlement.is_consistent:
            following = settlement.refuted | settlement.implied
            asked = [wait for wait in asked if wait not in following]
            unanswered = [wait for wait in asked if wait not in answered.answers]
            priced, remarks = _costs(draft, settlement, unanswered, deadline, workers)
            findings += remarks
        findings += [f for each in self._problems for f in each.findings]
        findings += [*answered.findings, *tables.findings(), *declarations.findings]
        orders = settlement.orders if settlement and problem else None
        return Merge(
            problem=problem,
            tasks=tasks_of(tables, declarations, problem),
            questions=questions_of(tables, disputes, asked, answered.answers, orders, priced),
            findings=tuple(sorted(findings, key=lambda f: SEVERITIES.index(f.severity))),
            keep=self._keep,
            tables=dict(zip(self._labels, self._problems, strict=True)),
            _origins=draft.origins,
            _links=links_of(tables, disputes, disputed, answered.answers, orders) if orders else (),
            _options=tuple(as_rows(self._options)),
            _inputs=self.inputs,
        )


def _checked(keep: str) -> Keep:
    if keep not in (ways := get_args(Keep)):
        hint = f"{did_you_mean(str(keep), ways)}Use {in_words(ways, 'or')}."
        raise refusal("bad-value", f"`{keep}` is no way to keep rules.", hint)
    return cast("Keep", keep)


def _loaded(given: Sequence[Problem | PathLike], read: Callable[..., Problem]) -> list[Problem]:
    """Every file is read, so that one run tells the faults of all."""
    if not 2 <= len(given) <= _MOST_TABLES:
        message = f"`merge` takes 2 to {_MOST_TABLES} tables, and was given {len(given)}."
        raise refusal("bad-value", message, "Name each worker's table, as in `merge a.csv b.csv`.")
    paths = [os.path.realpath(each) for each in given if not isinstance(each, Problem)]
    if twice := next((path for path in paths if paths.count(path) > 1), None):
        message = f"{PurePath(twice).name} is given twice, and would have two votes."
        raise refusal("bad-value", message, "Name each table once.")
    problems, faults = [], list[Finding]()
    for each in given:
        try:
            problems.append(each if isinstance(each, Problem) else read(each))
        except InputError as fault:
            faults += fault.findings
    if faults:
        raise InputError(dict.fromkeys(faults))
    return problems


def _has_error(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)


def _refuse_what_has_no_vote(tables: Tables, keep: Keep) -> None:
    rules = (rule for rules in tables.rules for rule in rules)
    sources = dict.fromkeys(rule.source for rule in rules if not logic.is_monotone(rule.condition))
    if sources and keep != "all":
        hint = "Use --keep all, which keeps it as it stands, or write it with `and` and `or`."
        message = f"`--keep {keep}` cannot vote on a condition with `not` or `xor`: "
        raise InputError(
            about([s], "unsupported", "error", f"{message}`{s.text}`.", hint) for s in sources
        )


def _deadlock_findings(tables: Tables, deadline: Deadline) -> Iterator[Finding]:
    """A table's circle is a warning, as long as another table can speak for its tasks."""
    for label, problem, voter in zip(tables.labels, tables.problems, tables.voters, strict=True):
        if voter.tasks != voter.orders.startable:
            for deadlock in deadlocks(problem, deadline):
                found = deadlock_finding(problem, deadlock)
                message = f"In {label}: {found.message} Table {label} has no vote on these tasks."
                own = (problem.task_named(name) or 0 for name in found.tasks)
                number = tables.numbering(tables.labels.index(label))
                names = tuple(tables.names[number[task]] for task in own)
                yield replace(found, severity="warning", message=message, tasks=names, rules=())
    voters = tables.voters
    if mute := [t for t in tables.in_order() if not any(v.orders.can_start(t) for v in voters)]:
        message = f"No table can ever start {listed(map(tables.called, mute))}."
        sources = (tables.matching.task(tables.groups[task][0]).source for task in mute[:1])
        names = tuple(tables.names[task] for task in mute)
        yield about(sources, "deadlock", "error", message, "Mend the circle in one of them.", names)


def _answer_findings(
    tables: Tables, disputes: Disputes, settlement: Settlement, answered: Answered
) -> Iterator[Finding]:
    for clash in settlement.clashes:
        yield clash_finding(tables, disputes, clash, answered.sources)
    for cut, denied in settlement.cut.items():
        yield cut_finding(tables, cut, denied, answered.sources[denied])


def _faults(problem: Problem, draft: Draft, deadline: Deadline) -> Iterator[Finding]:
    """Why the result has no balance, where it has rules that were not voted on."""
    if not draft.outline.constraints:
        return
    parts = bundle_parts(problem) if problem.bundle_rules else [problem]
    found = (find_faults(part, deadline.share(_SHARE_FOR_A_STEP)).findings for part in parts)
    for finding in chain.from_iterable(found):
        origins = (o for s, o in draft.origins.items() if s.location in finding.locations)
        whose = in_words(sorted({label for origin in origins for label in origin}))
        told = f" These rules are from {whose}." if whose and finding.severity == "error" else ""
        yield replace(finding, message=finding.message + told)


def _costs(
    draft: Draft, settlement: Settlement, asked: list[Wait], deadline: Deadline, workers: int | None
) -> tuple[dict[Wait, Cost | None], list[Finding]]:
    """The questions' costs, and a finding that says why any is missing."""
    outline = draft.outline
    if not asked or (outline.cycle_limit is None and outline.most_stations is None):
        return {}, []
    if sources := [rule.source for rule in outline.bundle_rules]:
        message = f"The questions have no costs, as `{sources[0].text}` is about a bundle line."
        hint = "Try each rule with `taktline allocate --rule`."
        return {}, [about(sources[:1], "unsupported", "note", message, hint)]
    settled: Iterator[Precedence] = map(draft.constraint, settlement.settled)
    base = outline.with_constraints([*outline.constraints, *settled])
    found = costs(base, list(map(draft.constraint, asked)), deadline, workers)
    missed = found.count(None)
    remarks = [open_question(f"what {missed:,} of the questions cost")] if missed else []
    return dict(zip(asked, found, strict=False)), remarks
