"""Finding the tables in a file."""

from collections.abc import Collection

from exactctm.errors import InputError
from exactctm.io.readers.cells import add_cells
from exactctm.io.readers.delimited import delimited_grid
from exactctm.io.readers.entries import Draft, Record, listed
from exactctm.io.readers.grid import Grid
from exactctm.io.readers.headers import find_header
from exactctm.io.readers.modes import add_incidents
from exactctm.io.readers.tables import table_records
from exactctm.io.readers.text import decode, read_bytes
from exactctm.model.numbers import quoted


def read_table(
    draft: Draft, path: str, sheet: str | None, kind: str, defaults: Collection[str]
) -> list[Record]:
    """The cells or incidents in the file that a model file names."""
    grids = _grids(draft, path, read_bytes(path), kind)
    if sheet is not None:
        titles = [quoted(grid.title) for grid in grids if grid.title]
        grids = [grid for grid in grids if grid.title and grid.title == sheet]
        if not grids:
            there = f"those with content are {listed(titles)}" if titles else "the file is not a workbook"
            raise InputError(f"{path}: there is no sheet {quoted(sheet)}; {there}")
    return table_records(draft, _choose(path, grids, kind), kind, defaults)


def read_bare_table(draft: Draft, data: bytes) -> None:
    """A cell table as a whole model. A workbook may hold the incidents on another sheet."""
    grids = _grids(draft, draft.path, data, "cell")
    cells = _choose(draft.path, grids, "cell")
    add_cells(draft, table_records(draft, cells, "cell"), Record({}, draft.path))
    others = [grid for grid in grids if grid is not cells]
    if others := [grid for grid in others if _holds_incidents(grid) or _titled(grid, "incident")]:
        add_incidents(draft, table_records(draft, _choose(draft.path, others, "incident"), "incident"))


def _grids(draft: Draft, path: str, data: bytes, kind: str) -> list[Grid]:
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.lower().endswith((".ods", ".xlsb", ".numbers")):
        raise InputError(f"{path}: this kind of workbook cannot be read; save it as xlsx, without a password")
    if not data.startswith(b"PK\x03\x04"):
        return [delimited_grid(path, decode(path, data, draft.notes), kind)]
    from exactctm.io.readers.workbook import workbook_grids

    grids = workbook_grids(path, data)
    if not grids:
        raise InputError(f"{path}: the workbook is empty")
    for grid in grids:
        draft.sheets.setdefault(grid.place, False)
    return grids


def _choose(path: str, grids: list[Grid], kind: str) -> Grid:
    """The sheet that is named for its kind, else the only one with such a header."""
    if len(grids) == 1:
        return grids[0]
    sizes = [
        len(find_header(grid.rows, kind)[1]) if _holds_incidents(grid) == (kind == "incident") else 0
        for grid in grids
    ]
    likely = [grid for grid, size in zip(grids, sizes) if size >= 2] or [
        grid for grid, size in zip(grids, sizes) if size
    ]
    likely = [grid for grid in grids if _titled(grid, kind)] or likely
    if len(likely) == 1:
        return likely[0]
    found = (
        f"sheets {listed([quoted(grid.title) for grid in likely])} each hold" if likely else "no sheet holds"
    )
    raise InputError(
        f'{path}: {found} a table of {kind}s; name the right sheet "{kind}s", or write '
        f'{kind}s = {{ file = "...", sheet = "..." }} in a model file'
    )


def _titled(grid: Grid, kind: str) -> bool:
    return grid.title.strip().lower() in (kind, f"{kind}s")


def _holds_incidents(grid: Grid) -> bool:
    fields = find_header(grid.rows, "incident")[1]
    return "cell" in fields and bool(fields & {"rate", "remaining", "duration_minutes", "clearance_rate"})
