"""Rewrites what people first type as the statements that they probably mean, for hints."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lark import UnexpectedInput

from rulelang.findings import Finding, InputError, in_words
from rulelang.names import quoted, written
from rulelang.text import syntax
from rulelang.text.passages import Passage, grammar
from rulelang.text.tree_builder import TreeBuilder
from rulelang.units import unit_named


class Suggestion(NamedTuple):
    cause: str
    hint: str


# The patterns try many splits of a line, which would take long on a long one.
_LONGEST = 240
_QUOTED = r'"(?:[^"]|"")*"|[“„][^“”]*[“”]'
_NAME = rf"(?:{_QUOTED}|\w+(?:[.-]\w+)*)"
_PARTS = {
    "QUOTED": f"(?:{_QUOTED})",
    "NAME": _NAME,
    "LIST": rf"{_NAME}(?:(?: ?, ?(?:and )?| and ){_NAME})*",
    "CONDITION": rf"\(*{_NAME}\)*(?:(?: ?, ?| and | x?or )\(*{_NAME}\)*)*",
    "TIME": r"(?:\d+(?:[.,]\d+)?|\.\d+)(?: ?(?:s|secs?|seconds?|c?mins?|minutes?|h|hours?|tmu))?",
    "EQUALS": r"(?: ?(?::=|<=|[=:]) ?| is | of | )",
    "MUST": r"(?:(?:must|should|has to|have to|is|are) )?(?:(?:be|go|goes|comes?) )?(?:done )?",
    "AFTER": r"(?:after|requires?|needs?|follows?|depends? on|waits? for|pred(?:ecessors?)?:?)",
    "STATION": r"(?:work ?)?stations?",
}
_PART = re.compile("|".join(_PARTS))
_LABEL = re.compile(r"[\w.-]+ ?: ?")
_SETTINGS = (
    "unit|demand|overtime|confidence|minimi[sz]e|parallel lines|efficiency|handwork|moves|absent|"
    "layout|models|peak|"
    "reach|tolerance|least share|[\\w ]+ per (?:station|operator)"
)
_SIGNS = {
    r"-{2,}>|=+>|[\u2013\u2014]>|⇒|(?<![-=<])>(?!=)": " -> ",
    r"&+|\+": " and ",
    r"\|+": " or ",
    r"[!~¬]": " not ",
    r"[\[{]": "(",
    r"[\]}]": ")",
    r"[;.]$|//.*": "",
    r"\btasks? (?=\w+ ?(?:->|,|$))": "",
}


def with_suggestion(fault: Finding, statement: str) -> Finding:
    """The fault of a statement, told with the right form where that is known."""
    if fault.code not in ("syntax", "bad-value") or not (found := suggestion(statement)):
        return fault
    if not found.cause:
        return replace(fault, hint=f"{fault.hint} {found.hint}")
    # A bad value is told exactly, unless words were taken for the time or for attributes.
    has_stray_word = re.match(r"`[^\W\d].*` is not a number", fault.message)
    has_description = fault.message.startswith("The attribute") and found.hint.endswith('"`.')
    is_misread = fault.code == "syntax" or has_stray_word or has_description or " -> " in found.hint
    is_misread = is_misread or found is _WORKING_TIME
    return replace(fault, message=found.cause, hint=found.hint) if is_misread else fault


def suggestion(statement: str) -> Suggestion | None:
    """Why a statement that was refused is wrong, and the same in the language, if that is known.

    The cause is empty where only signs differ, as the parser's own message then says it best.
    """
    text = re.sub(rf"({_QUOTED})|\s+", lambda found: found[1] or " ", statement.strip())
    if len(text) > _LONGEST:
        return None
    label = found[0] if (found := _LABEL.match(text)) else ""
    for start in dict.fromkeys(("", label)):
        for cause, lines in _rewritten(text.removeprefix(start)):
            lines[:1] = [start + line for line in lines[:1]]
            if lines not in ([], [text]) and all(map(_is_statement, lines)):
                listed = in_words(f"`{line}`" for line in lines)
                return Suggestion(
                    cause, f"Write {listed}{', each on its own line' * (len(lines) > 1)}."
                )
    return next((advice for form, advice in _ADVICE.items() if _match(form, text)), None)


def _rewritten(text: str) -> Iterator[tuple[str, list[str]]]:
    tidy = text
    for sign, meant in _SIGNS.items():
        tidy = _outside_quotes(sign, meant, tidy)
    tidy = _outside_quotes(" +", " ", tidy).strip()
    # `task 3 after task 1` says `task` before a name, and declares nothing.
    for words in dict.fromkeys((tidy, _outside_quotes(r"\b(?:tasks?|operation) ", "", tidy))):
        for form, cause, rewrite in _FORMS:
            if found := _match(form, words):
                yield cause, rewrite(*found.groups(""))
    if tidy:
        yield "", [part.strip() for part in tidy.split(";")]


def _outside_quotes(pattern: str, replacement: str, text: str) -> str:
    either = f"({_QUOTED})|{pattern}"
    return re.sub(either, lambda found: found[1] or replacement, text, flags=re.IGNORECASE)


def _match(form: str, text: str) -> re.Match[str] | None:
    return re.fullmatch(_PART.sub(lambda part: _PARTS[part[0]], form), text, re.IGNORECASE)


def _is_statement(line: str) -> bool:
    """Whether it parses, and neither is a bare name nor mixes bare names with placement tests."""
    try:
        body = TreeBuilder(Passage("", 1, (line,))).build(grammar().parse(line).children[1])
    except (UnexpectedInput, InputError):
        return False
    parts = body.links if isinstance(body, syntax.Chain) else (body,)
    nodes = [node for part in parts for node in syntax.walk(part)]
    has_names = any(isinstance(node, syntax.Name) for node in nodes)
    has_tests = any(isinstance(node, syntax.Test) for node in nodes)
    return not has_names or (isinstance(body, syntax.Chain | syntax.IfThen) and not has_tests)


def _names(listed: str) -> list[str]:
    return [name for name in re.findall(_NAME, listed) if name.casefold() != "and"]


def _time(text: str) -> str:
    """`1,500` is left to fail: its comma may mark thousands."""
    return re.sub(r",(?!\d{3}\b)", ".", text)


def _text(words: str) -> str:
    return words if re.fullmatch(_QUOTED, words) else quoted(words.strip("'\u2018\u2019"))


def _task(name: str, early: str, time: str, late: str, rest: str, *order: str) -> list[str]:
    if early[:1].isalpha() and rest.split()[:1] not in ([], ["machine"], ["line"], ["sd"]):
        return []  # In `task 2 Fit 4 feet 15`, either number may be the time.
    description = early or late
    declared = ["task", name, _time(time), description and _text(description), rest.strip()]
    after, before = order or ("", "")
    arcs = [f"{after} -> {name}"] * bool(after) + [f"{name} -> {before}"] * bool(before)
    return [" ".join(filter(None, declared)), *arcs]


def _chain(links: str) -> list[str]:
    first, *middle, last = re.split(r" (?:before|precedes?|then) ", links, flags=re.IGNORECASE)
    return [" -> ".join([first, *(f"({m})" if _names(m)[1:] else m for m in middle), last])]


def _places(tasks: str, first: str, last: str) -> list[str]:
    return [f"{task} at {first}{f'..{last}' * bool(last)}" for task in _names(tasks)]


def _pairs(word: str, tasks: str, others: str) -> list[str]:
    return [f"{word} {task}, {other}" for task in _names(tasks) for other in _names(others)]


def _unit(word: str) -> list[str]:
    return [f"unit {unit_named(word) or word}"]


def _own(most: str, machine: str) -> list[str]:
    return [f"own {most} {machine if re.fullmatch(_QUOTED, machine) else written(machine)}"]


_SETTING = "A setting is its keyword and its value, with nothing between them."
_TASK = "A task is declared as `task`, its name, its time, then any description in double quotes."
_ARROW = "Precedence is written with an arrow, from the earlier task to the later one."
_ZONING = "Tasks are kept at one station with `together`, and at different ones with `apart`."
_OWN = (
    "The line's machines of one type are limited with `own`, their number and the type. "
    "A name with spaces or signs goes in double quotes."
)
_AT_MOST = r"(?:at most|no more than|up to|only|max(?:imum)?|limit|(?:we )?(?:have|own))"
# No other limit's words, and no rule about tasks.
_MACHINE = (
    r"(QUOTED|(?!machines?$|.*\b(?:per|each|STATION|operators?|workers?|tasks?|moves?|cycle|takt|"
    r"demand|of|at|in|on|with)\b)(?=.*[^\W\d])\w[\w /.-]*?)"
)
_WORDS = r"(?:QUOTED|'[^']*'|(?!(?:AFTER|before|time|takes|duration)\b)[^\W\d][^\d\"=:]*?)"
_DECLARED = (
    rf"task (NAME)(?: ?[=:,] ?| )(?:({_WORDS}),? )?(?:(?:time|takes|duration)EQUALS|[=:] ?)?"
    r"\(?(TIME)\)?(?:,? (QUOTED|'[^']*'))?"
    r"((?: (?!AFTER |before )(?>machine NAME|line NAME|\w+ TIME\b))*)"
)
_FORMS: tuple[tuple[str, str, Callable[..., list[str]]], ...] = (
    (
        r"(?:max(?:imum)? )?(?:cycle|takt|tact)(?:[ _-]?time)?EQUALS(TIME)",
        _SETTING,
        lambda time: [f"cycle {_time(time)}"],
    ),
    (
        r"(?:max(?:imum)?[ _]|number of |no\.? of )*(?:(STATION)|operators|workers)EQUALS(\d+)",
        _SETTING,
        lambda stations, most: [f"{'stations' if stations else 'operators'} {most}"],
    ),
    (r"(\d+) (stations|operators)", _SETTING, lambda most, what: [f"{what} {most}"]),
    (r"(?:time )?units?EQUALS(\w+)", _SETTING, _unit),
    (
        r"(?:name|title)EQUALS(.+)",
        "A title goes in double quotes, after `name`.",
        lambda title: [f"name {_text(title)}"],
    ),
    (r"include (.+)", "A path goes in double quotes.", lambda path: [f"include {_text(path)}"]),
    (
        r"demandEQUALS(\d+)(?: (?:pieces|pcs|units))?(?: per | in | ?/ ?)(TIME|hour)",
        "A demand is the pieces, `per`, and the working time.",
        lambda pieces, time: [f"demand {pieces} per {_time(time)}"],
    ),
    (
        r"minimi[sz]e (?:the )?(?:number of )?(stations|operators|cycle)(?: time)?",
        "An objective is one word.",
        lambda objective: [f"minimize {objective}"],
    ),
    (rf"({_SETTINGS}) ?[=:] ?(.+)", _SETTING, lambda key, value: [f"{key.strip()} {value}"]),
    (rf"{_AT_MOST} (?!TIME$)(\d+) {_MACHINE}(?: machines?)?", _OWN, _own),
    (
        rf"(?:{_AT_MOST} (?:machines? )?|machines? ){_MACHINE}(?: machines?)?EQUALS(\d+)",
        _OWN,
        lambda machine, most: _own(most, machine),
    ),
    (
        rf"{_MACHINE}(?: machines?)? ?(?:<=|≤) ?(\d+)",
        _OWN,
        lambda machine, most: _own(most, machine),
    ),
    (rf"(\d+) {_MACHINE} machines?", _OWN, _own),
    (_DECLARED, _TASK, _task),
    (
        rf"{_DECLARED}(?:,? AFTER (CONDITION))?(?:,? before (LIST))?",
        f"{_TASK} What it waits for is a rule of its own.",
        _task,
    ),
    (
        r"task (NAME) (TIME) ((?!(?:machine|line|sd|AFTER|before)\b)[^\W\d]+(?: [^\W\d]+)+)",
        _TASK,
        lambda name, time, description: _task(name, "", time, description, ""),
    ),
    (r"(LIST) MUSTAFTER (CONDITION)", _ARROW, lambda later, earlier: [f"{earlier} -> {later}"]),
    (r"(LIST) ?<- ?(CONDITION)", _ARROW, lambda later, earlier: [f"{earlier} -> {later}"]),
    (r"(CONDITION) MUST(?:before|precedes?) (LIST)", _ARROW, lambda a, b: [f"{a} -> {b}"]),
    (r"(CONDITION(?: (?:before|precedes?|then) LIST)+)", _ARROW, _chain),
    (
        r"(LIST) MUST(?:at|in|on) (?:STATION )?(\d+)(?:(?: ?\.\. ?| ?- ?| to )(\d+))?",
        "A place is written for one task, as `at` and a station or a range of them.",
        _places,
    ),
    (
        r"(LIST) MUST(?:together|(?:(?:at|in|on) )?(?:the )?same STATION)",
        _ZONING,
        lambda tasks: [f"together {', '.join(_names(tasks))}"],
    ),
    (
        r"(NAME) MUST(?:not|never|cannot) (?:be )?(?:(before NAME)|(?:at|in) (?:STATION )?(\d+))",
        "`not` goes in front of the whole test.",
        lambda task, order, station: [f"not {task} {order or f'at {station}'}"],
    ),
    (
        r"(NAME within \d+) STATION (of NAME)",
        "`within` counts stations, and does not say so.",
        lambda start, end: [f"{start} {end}"],
    ),
    (
        r"(together|apart) (NAME(?: NAME)+)",
        "Tasks are listed with commas between them.",
        lambda kind, tasks: [f"{kind} {', '.join(_names(tasks))}"],
    ),
    (
        r"(NAME) MUST(?:(?:at|in|on) )?(?:the )?last(?: STATION)?",
        "The line's last station is written `at last`.",
        lambda task: [f"{task} at last"],
    ),
    (
        r"(NAME) MUST(?:immediately|directly|straight|just|right) after (NAME)",
        "The next task in the order of work is written `right after`.",
        lambda later, earlier: [f"{later} right after {earlier}"],
    ),
    (
        r"(?:group )?(NAME) ?[=:] ?\(?(NAME(?: ?, ?NAME)+)\)?",
        "A group is written `group`, its name, `=` and its tasks.",
        lambda name, tasks: [f"group {name} = {', '.join(_names(tasks))}"],
    ),
    (
        r"(LIST) MUST(?:apart|separate|not together|"
        r"(?:(?:at|in|on) )?(?:different|separate) STATION)",
        _ZONING,
        lambda tasks: [f"apart {', '.join(_names(tasks))}"],
    ),
    (
        r"(LIST) (?:MUST(?:not|never|cannot|can't) (?:be |go )?with|MUSTapart from) (LIST)",
        _ZONING,
        lambda tasks, others: _pairs("apart", tasks, others),
    ),
    (r"(LIST) MUST(?:together )?with (LIST)", _ZONING, lambda a, b: _pairs("together", a, b)),
    (
        r"(NAME) or (NAME) (at \d+(?:\.\.\d+)?|with NAME)",
        "A placement test is about one task, so each is written in full.",
        lambda one, other, test: [f"{one} {test} or {other} {test}"],
    ),
    (
        rf"(?!task\b|cycle\b)([^\W\d][\w.-]*)(?: ({_PARTS['QUOTED']}))?(?: ?= ?| takes | )(TIME)",
        _TASK,
        lambda name, description, time: _task(name, description, time, "", ""),
    ),
)
_GROUPS = "A rule about several tasks names their group."
_WORKING_TIME = Suggestion(
    "A day, a shift or a week has no fixed working time.",
    "Write the working time, as in `960 per 8 h` or `960 per 480 min`.",
)
_ADVICE = {
    r"demandEQUALS\d+.*\b(?:day|shift|week|month)s?": _WORKING_TIME,
    r"task NAME [^\W\d].*": Suggestion(
        _TASK, 'Put the time straight after the name, as in `task 7 20 "Side seam"`.'
    ),
    r"(?!(?:task|prefer|if|together|apart|choose) |.*->)(?:(?:.* )?AFTER|before)\b.*": Suggestion(
        _ARROW, "Give it a line of its own, as in `A -> B` or `A, B -> C`."
    ),
    r"(?:all|every|each|any) .* (?:at|in|on) (?:STATION )?\d.*": Suggestion(
        _GROUPS, "Define it, as in `group painting = A, B`, and write `painting at 3..5`."
    ),
    r"(?:no|never) .* with .*": Suggestion(
        _GROUPS, "Define each, as in `group wet = A, B`, and write `apart wet, electrical`."
    ),
}
