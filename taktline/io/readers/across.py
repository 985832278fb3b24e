"""A sheet whose tasks run across the columns, turned so that they run down the rows."""

from rulelang.findings import Location
from taktline.io.readers.sheets import Area, Cell, Sheet


class TurnedSheet(Sheet):
    """A sheet whose rows and columns have changed places. Every location is that of the file."""

    def location(self, cell: Cell) -> Location:
        return super().location(_turned(cell))


def turned(sheet: Sheet) -> TurnedSheet:
    rows: dict[int, dict[int, Cell]] = {}
    for cells in sheet.rows.values():
        for cell in cells.values():
            rows.setdefault(cell.column, {})[cell.row] = _turned(cell)
    merged = [Area(area.left, area.top, area.right, area.bottom) for area in sheet.merged]
    return TurnedSheet(
        sheet.file,
        sheet.name,
        sheet.hidden,
        dict(sorted(rows.items())),
        merged=merged,
        separator=sheet.separator,
    )


def _turned(cell: Cell) -> Cell:
    return cell._replace(row=cell.column, column=cell.row)
