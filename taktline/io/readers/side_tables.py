"""Finds what stands beside the table under the same header row: a summary, or a second table."""

from collections.abc import Mapping

from rulelang.findings import in_words, refusal
from taktline.io.readers.layout import NAMING_ROLES, ORDERING_ROLES, Column, Table
from taktline.io.readers.vocabulary import key_of

Block = list[Column]


def side_columns(table: Table, given: Mapping[str, str], arcs: set[int]) -> set[int]:
    """The columns whose cells have nothing to do with the task in their row."""
    blocks = _blocks([c for c in table.columns if c.number not in arcs])
    tables = [b for b in blocks if _with(b, {"time"}) and _with(b, NAMING_ROLES)]
    if len(blocks) < 2 or not tables:
        return set()
    named = {role: table.listed(name) for role, name in given.items()}
    chosen = [block for block in blocks if set(block) & set(named.get("time", ()))]
    if len(tables) > 1 and len(chosen) != 1:
        times = [_with(block, {"time"})[0] for block in tables[:10]]
        options = in_words((f"--column time={c.letters}" for c in times), "or")
        hint = (
            "If they are one list of tasks, put them one under the other. "
            f"To read one and leave out the rest, give {options}."
        )
        message = "Tables of tasks stand side by side here."
        raise refusal("ambiguous", message, hint, *map(table.place, times))
    own = (chosen or tables)[0]
    if own not in tables:
        return set()
    others = [b for b in blocks if b is not own and (b in tables or not _with(b, ORDERING_ROLES))]
    wanted = {column.number for columns in named.values() for column in columns}
    return {column.number for block in others for column in block} - wanted


def _blocks(columns: list[Column]) -> list[Block]:
    """A block starts where a heading comes again, or at the blank column before that."""
    starts, after_gap, has_time = [0], 0, False
    seen: set[str] = set()
    last_time = max((i for i, c in enumerate(columns) if "time" in c.heading.roles), default=0)
    for index, column in enumerate(columns):
        if index and column.number > columns[index - 1].number + 1:
            after_gap = index
        roles, key = column.heading.roles, key_of(column.label)
        if has_time and key in seen:
            is_set_off = after_gap > starts[-1] and not _with(columns[after_gap:index], {"time"})
            if is_set_off or (roles & NAMING_ROLES and index < last_time):
                starts.append(after_gap if is_set_off else index)
                seen, has_time = set(), False
        if roles & {*NAMING_ROLES, "machine"}:
            seen.add(key)
        has_time |= "time" in roles
    return [columns[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _with(block: Block, roles: set[str] | frozenset[str]) -> Block:
    return [column for column in block if column.heading.roles & roles]
