"""A `Table` on the terminal."""

from collections.abc import Container, Iterable, Mapping

from rich import box
from rich.table import Table as RichTable

from taktline.views.tables import Table, cell_text
from taktline.views.terminal.screen import plain


def grid(
    table: Table,
    *,
    row_styles: Mapping[int, str] | None = None,
    right: Container[str] = (),
    narrow: bool = False,
) -> RichTable:
    """Figures, and the columns named in `right`, stand to the right.

    A `narrow` table has less padding, and wraps figures as well as text where it lacks room.
    """
    padding = (0, 0 if narrow else 1)
    laid = RichTable(box=box.SIMPLE_HEAD, padding=padding, pad_edge=False, collapse_padding=True)
    for heading, decimals in zip(table.headings, table.decimals, strict=True):
        is_figure = decimals is not None or heading in right
        laid.add_column(
            plain(heading),
            justify="right" if is_figure else "left",
            no_wrap=decimals is not None and not narrow,
            overflow="fold",
        )
    for index, row in enumerate(table.rows):
        cells = zip(row, table.decimals, strict=True)
        texts = ("-" if cell is None else cell_text(cell, decimals) for cell, decimals in cells)
        laid.add_row(*map(plain, texts), style=(row_styles or {}).get(index))
    return laid


def labelled(rows: Iterable[tuple[str, str]]) -> RichTable:
    """Each text beside its label."""
    laid = RichTable.grid(padding=(0, 2))
    laid.add_column(style="bold", no_wrap=True)
    laid.add_column(overflow="fold")
    for label, text in rows:
        laid.add_row(plain(label), plain(text))
    return laid
