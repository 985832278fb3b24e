"""Fills the templates. A page carries its styles, script and pictures, and may load nothing."""

import re
from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from markupsafe import Markup

from rulelang.problem import Problem
from taktline.views.tables import cell_text
from taktline.views.text import clean, counted, percent, rule_name, rule_text, timed

if TYPE_CHECKING:
    from jinja2 import Environment


@dataclass(frozen=True, slots=True)
class Tile:
    """A headline figure."""

    name: str
    value: str
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.value} ({self.remark})" if self.remark else self.value


def title_of(problem: Problem) -> str:
    return problem.name or PurePath(problem.syntax.file).name


def prose(message: str) -> Markup:
    """A message, with what it quotes in backticks set as code."""
    parts = enumerate(re.split("`([^`]+)`", clean(message)))
    return Markup().join(Markup("<code>%s</code>") % part if n % 2 else part for n, part in parts)


def render(module_file: str, **values: object) -> str:
    """Fill the template beside a module: `report.html` for the `__file__` of `report.py`."""
    template = Path(module_file).with_suffix(".html").read_text(encoding="utf-8")
    return report_environment().from_string(template).render(values)


def body_of(page: str) -> Markup:
    """A report without its title and footer, to be shown inside another page."""
    return Markup(page.partition("</h1>")[2].rpartition("<footer>")[0].replace("</header>", ""))


@cache
def report_environment() -> "Environment":
    """The reports' templates, with their filters, styles and script."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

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
