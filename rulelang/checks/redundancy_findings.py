"""Says what each harmless cut is, and why it is harmless."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.edits import RuleBase
from rulelang.checks.idle_parts import never_applying
from rulelang.checks.merging import merged
from rulelang.checks.pruning import Cut
from rulelang.checks.subproblems import ASSUMED
from rulelang.checks.wording import (
    called,
    formula_text,
    listed,
    quoted_formula,
    rule_names,
    sentence,
    task_names,
)
from rulelang.findings import Finding, Location, Source, about
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.printer import expression_text
from rulelang.text.syntax import statements_in


def cut_findings(problem: Problem, rules: RuleBase, cuts: list[Cut]) -> Iterator[Finding]:
    """One finding for a statement that can go, else one for each part, for all tasks at once."""
    by_statement = defaultdict(list)
    for cut in cuts:
        by_statement[cut.edit.source].append(cut)
    bodies = {statement.source: statement.body for statement in statements_in(problem.syntax)}
    inapplicable = dict(never_applying(problem))
    _add_indirect_reasons(by_statement)
    for source, own in by_statement.items():
        if not rules.rules_of(source):
            yield inapplicable.get(source) or _qualified(_whole(problem, source, own), own)
            continue
        alike = defaultdict(list)
        for cut in own:
            alike[cut.edit.scope, _removed(cut), cut.edit.siblings].append(cut)
        for group in alike.values():
            finding = _partial(problem, source, group[::-1], rules)
            if (part := _removed(group[0])) and source in bodies:
                place = _place(bodies[source], formula_text(problem, part)) or source.location
                finding = replace(finding, locations=(place, *finding.locations[1:]))
            yield _qualified(finding, group)


def implied_findings(problem: Problem, cuts: list[Cut]) -> list[Finding]:
    """A note for each precedence rule with parts that hold anyway, but only on this line."""
    by_statement = defaultdict(list)
    for cut in reversed(cuts):
        by_statement[cut.edit.source].append(cut)
    hint = "Keep it, as `--fix` does: the order of work must still hold when the line is changed."
    findings = []
    for source, own in by_statement.items():
        reasons, tasks = _reasons(source, own) or [], _subjects(own)
        parts = [part for cut in own if (part := _removed(cut))]
        what = sentence(called(source))
        if parts and all(cut.edit.scope != "statement" for cut in own):
            quotes = listed(quoted_formula(problem, part) for part in parts)
            what = f"In {called(source)}, waiting for {quotes}"
        message = (
            f"{what} changes nothing for {task_names(problem, tasks)} on this line"
            f"{_because(reasons)}."
        )
        names = problem.names(dict.fromkeys([*tasks, *logic.tasks_in(logic.AllOf(tuple(parts)))]))
        findings.append(
            about([source, *reasons], "implied-by-placement", "note", message, hint, names)
        )
    message = f"Parts of {rule_names(by_statement)} already follow from where tasks must stand."
    return merged(findings, message, hint.replace("Keep it", "Keep them"))


def _qualified(finding: Finding, cuts: list[Cut]) -> Finding:
    """`redundant-rule` promises that the part can go by itself, which a dependent one may not."""
    if not any(cut.is_dependent for cut in cuts):
        return finding
    message = f"{finding.message} That holds once their useless alternatives are gone."
    hint = "Remove it only together with those alternatives, as `--fix` does."
    return replace(finding, code="redundant-after-fix", message=message, hint=hint)


def _add_indirect_reasons(by_statement: dict[Source, list[Cut]]) -> None:
    """A reason that has lost an alternative says less as it is written, so it needs its own."""
    behind = {
        source: [r for cut in own if cut.edit.scope == "alternative" for r in cut.reasons or ()]
        for source, own in by_statement.items()
    }
    for source, own in by_statement.items():
        for cut in own:
            reasons = cut.reasons or []
            if cut.edit.scope != "alternative":
                cut.is_dependent = any(source in behind.get(r, ()) for r in reasons if r != source)
            seen = {source, *reasons}
            for reason in reasons:
                fresh = [r for r in behind.get(reason, ()) if r not in seen and reason != source]
                seen.update(fresh)
                reasons += fresh


def _removed(cut: Cut) -> logic.Formula | None:
    old = cut.edit.old[0]
    return cut.edit.cut or (old.condition if isinstance(old, kinds.Precedence) else None)


def _reasons(source: Source, cuts: list[Cut]) -> list[Source] | None:
    if any(cut.reasons is None for cut in cuts):
        return None
    named = (reason for cut in cuts for reason in cut.reasons or ())
    return [reason for reason in dict.fromkeys(named) if reason not in (source, ASSUMED)]


def _because(reasons: list[Source] | None) -> str:
    if reasons is None:
        return ", because of the other rules"
    return f", because of {rule_names(reasons)}" if reasons else ""


def _whole(problem: Problem, source: Source, cuts: list[Cut]) -> Finding:
    reasons, rule = _reasons(source, cuts), cuts[-1].edit.old[0]
    tasks = _subjects(cuts)
    if isinstance(rule, kinds.TimeRule):
        why = f"it never changes the time of {task_names(problem, tasks)}{_because(reasons)}"
    elif isinstance(rule, kinds.Preference):
        why = f"it is met in every balance{_because(reasons)}" if rule.weight else "its weight is 0"
    elif reasons is None or reasons:
        why = f"it follows from {rule_names(reasons) if reasons else 'the other rules'}"
    elif isinstance(rule, kinds.Precedence):
        why = f"its condition is always true, so it never holds {task_names(problem, tasks)} back"
    else:
        why = "it is true of every balance"
    message = f"{sentence(called(source))} is redundant: {why}."
    hint = "Remove it, or correct it if it was meant to say more."
    sources = [source, *(reasons or ())]
    return about(sources, "redundant-rule", "warning", message, hint, problem.names(tasks))


def _subjects(cuts: list[Cut]) -> list[int]:
    rules = [rule for cut in cuts for rule in cut.edit.old]
    ordering = (kinds.Precedence, kinds.TimeRule)
    named = ((r.task,) if isinstance(r, ordering) else r.named_tasks() for r in rules)
    return list(dict.fromkeys(task for tasks in named for task in tasks))


def _partial(problem: Problem, source: Source, cuts: list[Cut], rules: RuleBase) -> Finding:
    edit, reasons, tasks = cuts[0].edit, _reasons(source, cuts), _subjects(cuts)
    rule, removed = edit.old[0], _removed(cuts[0])
    part = f"`{formula_text(problem, removed)}`" if removed else ""
    others = f"`{formula_text(problem, edit.siblings)}`" if edit.siblings else ""
    subject, told = task_names(problem, tasks), quoted_formula(problem, removed) if removed else ""
    is_order = isinstance(rule, kinds.Precedence | kinds.TimeRule)
    hint = f"Remove {part} there, or correct it if another task was meant."
    if edit.scope == "alternative":
        moment = f"before {subject}, " if is_order else ""
        if all(cut.is_never_true for cut in cuts):
            why = f"it can never be true before {subject}"
        elif isinstance(rule, kinds.TimeRule):
            why = f"it never changes the time of {subject}"
        else:
            why = f"{moment}it never counts unless {others} is true as well"
        what = f"the alternative {told} is useless: {why}"
    elif isinstance(rule, kinds.Choice):
        what, hint = "the choice is redundant", "Write `and` for its `xor`: the choice still holds."
    elif isinstance(rule, kinds.TimeRule) and not removed:
        what = f"{subject} is redundant: the rule never changes its time"
        hint = f"Remove {subject} there."
    elif edit.scope == "part":
        what = f"{told} is redundant: {subject} cannot start without it anyway"
        left = (r for r in rules.rules_of(source) if isinstance(r, kinds.Precedence))
        if any(r.condition == removed and r.task not in tasks for r in left):
            hint = f"Give {subject} a rule without {part}; the other tasks need it."
    else:
        what = f"{told} is redundant beside {others}" + (f" for {subject}" if is_order else "")
    code = "useless-alternative" if edit.scope == "alternative" else "redundant-rule"
    message = f"In {called(source)}, {what}{_because(reasons)}."
    named = [*tasks, *(logic.tasks_in(removed) if removed else ())]
    sources = [source, *(reasons or ())]
    return about(sources, code, "warning", message, hint, problem.names(dict.fromkeys(named)))


def _place(body: syntax.Body, text: str) -> Location | None:
    """Where the statement has this text, if it has it just once."""
    match body:
        case syntax.Chain(links):
            roots = links[:-1]
        case syntax.IfThen(condition) | syntax.Takes(condition):
            roots = (condition,)
        case _:
            roots = (body,) if isinstance(body, syntax.Group) else ()
    nodes = (node for root in roots for node in syntax.walk(root))
    found = [node for node in nodes if expression_text(node).casefold() == text.casefold()]
    if len(found) != 1:
        return None
    start, end = found[0].location, list(syntax.walk(found[0]))[-1].location
    if start.cell or start.line != end.line:
        return start
    return replace(start, width=end.column + end.width - start.column)
