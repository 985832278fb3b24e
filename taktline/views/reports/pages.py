"""Fills the templates. A page carries its styles, script and pictures, and may load nothing."""

import re
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import PurePath
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rulelang.findings import Finding, in_words
from rulelang.problem import Problem
from taktline.views.reports.tables import cell_text
from taktline.views.reports.text import clean, counted, percent, rule_name, rule_text, timed

Tone = Literal["good", "open", "bad"]


@dataclass(frozen=True, slots=True)
class Verdict:
    """The answer in a word or two, and in a sentence."""

    tone: Tone
    heading: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.heading}. {self.detail}".strip()


@dataclass(frozen=True, slots=True)
class Tile:
    """A headline figure."""

    name: str
    value: str
    remark: str = ""


def title_of(problem: Problem) -> str:
    return problem.name or PurePath(problem.syntax.file).name


def tally(findings: Iterable[Finding]) -> str:
    """`2 errors and 1 note`."""
    counts = Counter(finding.severity for finding in findings)
    return in_words(counted(counts[s], s) for s in ("error", "warning", "note") if counts[s])


def prose(message: str) -> Markup:
    """A message, with what it quotes in backticks set as code."""
    parts = enumerate(re.split("`([^`]+)`", clean(message)))
    return Markup().join(Markup("<code>%s</code>") % part if n % 2 else part for n, part in parts)


def render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.html").render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("taktline.views.reports"),
        autoescape=True,
        finalize=_cleaned,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    filters = (cell_text, counted, prose, percent, rule_name, rule_text, timed)
    environment.filters |= {function.__name__: function for function in filters}
    style, script = (
        Markup((files("taktline.views.reports") / "templates" / name).read_text(encoding="utf-8"))
        for name in ("report.css", "report.js")
    )
    digest = b64encode(sha256(script.encode()).digest()).decode()
    environment.globals |= {"style": style, "script": script, "script_digest": digest}
    return environment


def _cleaned(value: object) -> object:
    return value if isinstance(value, Markup) else clean(str(value))
