"""Offers `--models` where a table that is read without a mix seems to have times of models."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import repeat
from statistics import median

from rulelang.findings import in_words, refusal
from rulelang.names import name_key
from rulelang.text.printer import mix_text
from rulelang.units import written_number
from taktline.io.readers.body import Row
from taktline.io.readers.columns import Roles
from taktline.io.readers.headers import may_be_time
from taktline.io.readers.layout import Column, Table, shell_word
from taktline.io.readers.model_columns import numeric_columns
from taktline.io.readers.model_names import is_free_for_a_model, names_a_model, own_words
from taktline.io.readers.model_quantities import has_quantities, quantities
from taktline.io.readers.model_rows import column_of_models, models_in
from taktline.io.readers.vocabulary import heading, key_of

_MOST_MODELS = 20
_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,9})?")


def model_offers(
    table: Table, roles: Roles, given: Mapping[str, str], rows: list[Row]
) -> list[str]:
    """The note for a table whose tasks were found; or an error, if each has several rows."""
    column = column_of_models(table, given)
    names = models_in(table, column) if column else []
    ids = roles.one("task")
    firsts = {row.at(ids).text: row for row in reversed(rows)}
    for row in rows if ids and names[1:] else ():
        if firsts[row.at(ids).text].at(column).text != row.at(column).text:
            message = "This task has a row for each of several models, and there is no mix."
            place = table.sheet.location(row.at(ids))
            raise refusal("duplicate-task", message, f"To read them, {_mend(names)}", place)
    if 1 < len(names) < len(rows):
        return [f"If {column} says which model each time is for, {_mend(names)}"]
    offer = offer_for_columns(table) if len(roles.all("time")) == 1 else ""
    return [offer] if offer else []


def offer_for_columns(table: Table) -> str:
    """A sentence, or nothing."""
    columns = numeric_columns(table)
    usual = [column for column in columns if "time" in heading(column.label).roles]
    others = [c for c in columns if c not in usual and is_free_for_a_model(own_words(c.label))]
    found = [column for column in others if names_a_model(column.label)]
    if len(found) < 2:
        found = _of_one_pattern(others)
    if len(found) < 2 and not any(may_be_time(column.heading) for column in others):
        found = [c for c in others if _are_alike(table, usual[0], c)] if usual else others
    names = [own_words(column.label) for column in found]
    if len(set(map(name_key, names))) != len(names) or len(names) < 2:
        return ""
    rows = (row for row in table.body if has_quantities(table, row, found))
    amounts = next(filter(None, (quantities(table, row, found) for row in rows)), [])
    listed = in_words(map(str, found[:_MOST_MODELS]))
    return f"If {listed} are the times of several models, {_mend(names, amounts)}"


def _of_one_pattern(columns: list[Column]) -> list[Column]:
    """As `Time sedan` and `Time wagon` are, and `SAM` and `Revised time` are not."""
    patterns: dict[str, list[Column]] = {}
    for column in columns:
        rest = "".join(column.label.rsplit(own_words(column.label), 1))
        if key_of(rest) and "time" in heading(rest).roles:
            patterns.setdefault(key_of(rest), []).append(column)
    return max(patterns.values(), key=len, default=[])


def _are_alike(table: Table, times: Column, column: Column) -> bool:
    """Models share some of their times, and differ little in most."""
    usual, own = (
        {
            c.row: float(m[0].replace(",", "."))
            for c in table.filled(each)
            if (m := _NUMBER.match(c.text))
        }
        for each in (times, column)
    )
    ratios = [own[row] / usual[row] for row in own if own[row] and usual.get(row)]
    return 1 in ratios and 2 / 3 <= median(ratios) <= 3 / 2


def _mend(names: list[str], amounts: Sequence[Fraction] = ()) -> str:
    stated = map(written_number, amounts) if amounts else repeat("1")
    mix = mix_text(zip(names[:_MOST_MODELS], stated, strict=False))
    return f"give the quantity of each, as in --models {shell_word(mix)}."
