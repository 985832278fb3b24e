"""The precedence diagram for Graphviz. What is no arc is written out under the diagram."""

import re
import textwrap

from rulelang import logic
from rulelang.bundle_rules import BundleRule
from rulelang.constraints import Peak, Precedence, ULine
from rulelang.problem import Problem
from rulelang.support import WITH_TWO_SIDES
from rulelang.text import syntax
from rulelang.text.printer import body_text, statement_text
from rulelang.units import shown
from taktline.io.writers.rule_file import flattened

SUPPORT = WITH_TWO_SIDES.plus(BundleRule, Peak, ULine)


def dot_file(problem: Problem) -> bytes:
    SUPPORT.require(problem, "A .dot file")
    nodes = [_quoted(task.name) for task in problem.tasks]
    lines = [
        f"digraph {_quoted(problem.name or 'line')} {{",
        f"  graph [rankdir=LR, labeljust=l, label={_label(_legend(problem), 'l')}];",
        "  node [shape=box, style=rounded];",
    ]
    for number, task in enumerate(problem.tasks):
        time = f"{shown(task.time * problem.tick)} {problem.unit or ''}".strip()
        words = [task.name, *textwrap.wrap(task.description, 28), task.machine, time]
        style = ', style="rounded,dashed"' * (number in problem.optional_tasks)
        lines.append(f"  {nodes[number]} [label={_label([w for w in words if w], 'n')}{style}];")
    for (earlier, later), is_required in _arcs(problem).items():
        lines.append(
            f"  {nodes[earlier]} -> {nodes[later]}{'' if is_required else ' [style=dashed]'};"
        )
    return "\n".join([*lines, "}\n"]).encode(errors="replace")


def _arcs(problem: Problem) -> dict[tuple[int, int], bool]:
    """Each stated arc, and whether it must hold whatever else does."""
    arcs: dict[tuple[int, int], bool] = {}
    for rule in problem.all(Precedence):
        for part in logic.conjuncts(rule.condition):
            for task in logic.tasks_in(part):
                arcs[task, rule.task] = isinstance(part, logic.Finished) or arcs.get(
                    (task, rule.task), False
                )
    return arcs


def _legend(problem: Problem) -> list[str]:
    """The settings, and each rule that solid arcs do not say in full."""
    untold = {
        constraint.source
        for constraint in problem.constraints
        if not isinstance(constraint, Precedence)
        or not all(isinstance(p, logic.Finished) for p in logic.conjuncts(constraint.condition))
    }
    lines = [
        body_text(s.body) if isinstance(s.body, syntax.Setting) else statement_text(s)
        for s in flattened(problem.syntax)
        if isinstance(s.body, syntax.Setting) or s.source in untold
    ]
    return [line.replace(" -> ", " → ") for line in lines]


def _escaped(text: str) -> str:
    return (
        re.sub(r"[\x00-\x1f]", lambda c: ascii(c[0])[1:-1], text)
        .replace("\\", "\\\\")
        .replace('"', '\\"')
    )


def _quoted(text: str) -> str:
    return f'"{_escaped(text)}"'


def _label(lines: list[str], alignment: str) -> str:
    # Graphviz reads `&lt;` and the like in a label, and no string longer than 16,384 bytes.
    short = (line[start : start + 500] for line in lines for start in range(0, len(line), 500))
    pieces = [_escaped(line).replace("&", "&amp;") + "\\" + alignment for line in short]
    joint = "" if sum(map(len, pieces)) < 4000 else '"\n    + "'
    return f'"{joint.join(pieces)}"'
