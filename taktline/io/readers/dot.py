"""Precedence from a Graphviz file. Whatever may mean more than a plain arc is refused."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from rulelang import limits
from rulelang.findings import InputError, Location, refusal
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from rulelang.text.passages import split_lines
from taktline.io.readers.links import Links

_GRAMMAR = r"""
start: "strict"i? "digraph"i [id] block
block: "{" (_statement ";"?)* "}"
_statement: chain | defaults | pair
chain: _end ("->" _end)* attributes
defaults: (GRAPH | NODE | EDGE) attributes
attributes: ("[" (pair (";" | ",")?)* "]")*
pair: id "=" id
_end: nodes | subgraph
nodes: node ("," node)*
node: id (":" id)*
subgraph: ("subgraph"i id?)? block
id: WORD | HTML | QUOTED ("+" QUOTED)*

GRAPH: "graph"i
NODE: "node"i
EDGE: "edge"i
WORD: /-?[\w.]+/i
QUOTED: /"(?:[^"\\]|\\.)*"/s
HTML: /<(?:[^<>]|<[^<>]*>)*>/
%ignore /\s+/ | /\/\/[^\n]*/ | /#[^\n]*/ | /\/\*.*?\*\//s
"""
_START = re.compile(
    r'(?:\s|(?://|#)[^\n]*|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b\s*(?:"(?:[^"\\]|\\.)*"|[\w.]*)\s*\{',
    re.IGNORECASE | re.DOTALL,
)
# The attributes that can give an arc another meaning, each with the values that do not.
_PLAIN = {
    "style": "solid|bold|filled|tapered|",
    "dir": "forward",
    "arrowhead": "(?!none).*",
    **dict.fromkeys(("label", "xlabel", "headlabel", "taillabel", "lhead", "ltail"), r"\s*"),
}
_MEND = "Take it out of the graph. If it stands for a rule, state that with --rule."


def is_dot(text: str) -> bool:
    return bool(_START.match(text))


def read_dot(text: str, file: str, links: Links) -> str:
    """Add the graph's arcs to `links`, and say how they were read."""
    graph = _Graph(split_lines(text), file, links)
    graph.read()
    unread = "; the settings in its label are not read" * graph.has_settings
    return f"the arrows of a Graphviz graph{unread}"


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", maybe_placeholders=False)


def _text(name: Tree[Any]) -> str:
    parts = (part[1:-1] if part.type == "QUOTED" else part for part in _tokens(name))
    return "".join(parts).replace("\\\n", "")


def _tokens(name: Tree[Any]) -> list[Token]:
    return [part for part in name.children if isinstance(part, Token)]


def _unescaped(text: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", text)


def _label_lines(label: str) -> list[str]:
    lines = re.findall(r"((?:[^\\]|\\[^nlr])+)(?:\\[nlr]|$)", label)
    return [_unescaped(line).replace("&amp;", "&") for line in lines]


class _Graph:
    """A Graphviz file, whose arrows are added to `links`."""

    def __init__(self, lines: list[str], file: str, links: Links) -> None:
        self._lines, self._file, self._links = lines, file, links
        self.has_settings = False

    def read(self) -> None:
        try:
            tree = _parser().parse("\n".join(self._lines))
        except UnexpectedInput as fault:
            message = "This is not a directed Graphviz graph."
            hint = "Write it as `digraph { 1 -> 2 }`, with the earlier task first."
            raise refusal("syntax", message, hint, self._at(fault.line, fault.column)) from None
        self._block(tree.children[-1], depth=0)

    def _block(self, block: Any, depth: int) -> list[syntax.Name]:
        """Returns the tasks that it names, for an arrow that starts or ends at all of them."""
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(Location(self._file))
        named = []
        for statement in block.children:
            *parts, last = statement.children
            if statement.data == "pair":
                self._check("graph", [statement])
            elif statement.data == "defaults":
                self._check(parts[0].lower(), last.children)
            else:
                ends = [list(self._tasks(end, depth)) for end in parts]
                named += [task for end in ends for task in end]
                self._check("edge" if ends[1:] else "node", last.children, ends[0])
                for starts, finishes in pairwise(ends):
                    for earlier, later in product(starts, finishes):
                        self._links.add(earlier, later, earlier.location)
        return list({task.text: task for task in named}.values())

    def _tasks(self, end: Any, depth: int) -> Iterator[syntax.Name]:
        if end.data == "subgraph":
            yield from self._block(end.children[-1], depth + 1)
            return
        for node in end.children:
            text, place = _unescaped(_text(node.children[0])), self._place(node.children[0])
            with self._links.collecting():
                if not (name := self._links.ids.find(text)):
                    hint = "Call each node by the id of its task, or add the task to the table."
                    raise refusal("unknown-task", f"There is no task `{text}`.", hint, place)
                yield syntax.Name(name, place)

    def _check(self, kind: str, pairs: list[Any], tasks: list[syntax.Name] | None = None) -> None:
        for pair in pairs:
            (key, value), place = map(_text, pair.children), self._place(pair.children[0])
            with self._links.collecting():
                if kind == "edge" and not re.fullmatch(_PLAIN.get(key, "(?s).*"), value):
                    raise _not_plain(f"An arrow with `{key}={value[:40]}`", place)
                if kind == "node" and key == "style" and re.search("dashed|dotted", value):
                    raise _not_plain("A task with a broken outline", place)
                if kind == "node" and key == "label":
                    self._check_name(value, tasks or [], place)
                # `convert` sets its settings and other rules under the diagram, flush left.
                if kind == "graph" and key == "label" and value.endswith("\\l"):
                    self._check_legend(value, place)

    def _check_name(self, label: str, tasks: list[syntax.Name], place: Location) -> None:
        shown = self._links.ids.find(next(iter(_label_lines(label)), ""))
        for task in tasks:
            if shown and shown != task.text:
                message = f"The node `{task.text}` is labelled `{shown}`, which is another task."
                hint = "Call each node by the id of its task, and remove the label."
                raise refusal("ambiguous", message, hint, place)

    def _check_legend(self, label: str, place: Location) -> None:
        for line in _label_lines(label):
            statements = parse_document(line, self._file).statements
            if not statements or not isinstance(statements[0].body, syntax.Setting):
                raise _not_plain(f"`{line[:60]}` in the label", place)
            self.has_settings = True

    def _place(self, name: Tree[Any]) -> Location:
        token = _tokens(name)[0]
        return self._at(token.line or 1, token.column or 1, len(token))

    def _at(self, line: int, column: int, width: int = 1) -> Location:
        line, column = max(line, 1), max(column, 1)
        return Location(self._file, line, column, text=self._lines[line - 1], width=width)


def _not_plain(what: str, place: Location) -> InputError:
    return refusal("unsupported", f"{what} may mean more than plain precedence.", _MEND, place)
