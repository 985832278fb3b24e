"""The buttons beside a message: the options that it suggests, and the mends that it spells out."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rulelang.drafts import with_statement
from rulelang.findings import Finding
from rulelang.mends import Mend, mended, mends_for
from rulelang.text import syntax
from taktline.cli.hints import suggested_options, with_option
from taktline.io.overrides import Overrides
from taktline.page.session import Tab
from taktline.page.views.actions import action

_SETTINGS = {"--cycle", "--demand", "--efficiency", "--stations", "--operators", "--minimize"}
_SETTINGS |= {"--layout", "--models"}
_PLAIN_WORDS = {"--in-order": "Each row follows the one above", "--any-order": "Any order will do"}
_PLAIN_WORDS |= {"--plan-from-sheet": "Use the sheet's plan", "--same": "They are one task"}
# By view: how a hint names an option, and the page's own words for that hint.
_PLAIN_HINTS = {
    "table": ("or --any-order", "Say which holds, or give a column the role `predecessors`."),
    "morning": ("--grades", "Under Grades, give each its pace in percent, as in `A=100, B=85`."),
    "workers": ("give --same", "If they are one task, say so."),
}
_OPTION_ASIDE = re.compile(r" \(--[^)]*\)|; --plan-from-sheet[^.]*")


class Offer(NamedTuple):
    """A button."""

    label: str
    action: str
    arguments: dict[str, Any]


def plain_hint(tab: Tab, hint: str) -> str:
    """A hint without the option for which this view has a button or a field."""
    option, words = _PLAIN_HINTS.get(tab.view, ("", ""))
    return words if option and option in hint else hint


def plain_note(note: str) -> str:
    """A note without the options in its asides, which are buttons."""
    return _OPTION_ASIDE.sub("", note)


def offers(tab: Tab, message: Finding | str) -> Iterator[Offer]:
    hint = message if isinstance(message, str) else message.hint
    is_workers = tab.view == "workers"
    if isinstance(message, Finding) and not is_workers:
        for mend in mends_for(message, tab.work.file):
            yield Offer(mend.label, "take_mend", {"mend": mend})
    for flag, value in suggested_options(hint, ("--same", "--keep") if is_workers else ()):
        if flag == "--grades" or (flag == "--same" and "give --same" not in hint):
            continue  # Its value is only an example.
        words = value if flag == "--rule" else f"{flag[2:]} {value}"
        label = _PLAIN_WORDS.get(flag) or f"Use `{words}`"
        taking = "take_workers_option" if is_workers else "take_option"
        yield Offer(label, taking, {"flag": flag, "value": value})


@action
def take_mend(tab: Tab, mend: list[Any]) -> None:
    tab.work.text = mended(tab.work.text, Mend(*mend))
    if tab.view != "rules":
        tab.notice = f"The rules now have `{'`, `'.join(mend[1])}`." if mend[1] else ""


@action
def take_option(tab: Tab, flag: str, value: str) -> None:
    """A setting or a rule goes into the text, so that no hidden option wins over what is typed."""
    work = tab.work
    if flag == "--rule":
        _write(tab, [value])
    elif flag in (*_SETTINGS, "--plan-from-sheet"):
        _write(tab, _statements_of(tab, flag, value))
    else:
        work.options = with_option(work.options, flag, value)


@action
def drop_option(tab: Tab, flag: str, value: str) -> None:
    tab.work.options = [option for option in tab.work.options if option != (flag, value)]


def _statements_of(tab: Tab, flag: str, value: str) -> list[str]:
    """The statements that the option lays over the rules."""
    given: dict[str, Any] = {flag[2:].replace("-", "_"): value or True}
    project = tab.project
    under = project.last_problem.syntax if project.last_problem else syntax.Document("", ())
    document = Overrides(**given).laid_over(under, lambda layer: layer)
    return [s.source.text for s in document.statements if isinstance(s.body, syntax.Setting)]


def _write(tab: Tab, statements: list[str]) -> None:
    for statement in statements:
        tab.work.text = with_statement(tab.work.text, statement)
    tab.notice = f"The rules now have `{'` and `'.join(statements)}`."
