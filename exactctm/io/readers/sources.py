"""Finding the tables in a file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from exactctm.errors import InputError
from exactctm.io.readers.cells import add_cells
from exactctm.io.readers.entries import Draft, Entry, Record
from exactctm.io.readers.modes import add_incidents
from exactctm.io.readers.tables.choices import Choices, choices_for
from exactctm.io.readers.tables.day_columns import day_kind
from exactctm.io.readers.tables.delimited import delimited_grid
from exactctm.io.readers.tables.grid import Grid, Sheet
from exactctm.io.readers.tables.headers import Kind, Standing
from exactctm.io.readers.tables.layout import find_header
from exactctm.io.readers.tables.records import cell_records, incident_records
from exactctm.io.readers.tables.vocabulary import CELLS, INCIDENTS
from exactctm.io.readers.text import decode, is_archive, read_bytes
from exactctm.model.numbers import listed, quoted

_ONLY_OF_INCIDENTS = {"rate", "rate_per_length", "remaining", "duration_minutes", "clearance_rate"}


def read_records(
    draft: Draft, path: str, title: str | None, noun: str, defaults: Mapping[str, Entry]
) -> list[Record]:
    """The cells or incidents in the file that a model file names."""
    choices = choices_for(draft, CELLS if noun == "cell" else INCIDENTS)
    grid = read_grid(draft, path, title, choices)
    if noun == "cell":
        return cell_records(draft, grid, choices, defaults)
    return incident_records(draft, grid, choices)


def read_grid(draft: Draft, path: str, title: str | None, choices: Choices) -> Grid:
    """The rows of a text file, or of a workbook's sheet: that of this title, or the one of the right kind."""
    with _sheets(draft, path, read_bytes(path, choices.kind.limits.size), choices) as sheets:
        if title is not None:
            titles = [quoted(sheet.start.title) for sheet in sheets if sheet.start.title]
            sheets = [sheet for sheet in sheets if sheet.start.title and sheet.start.title == title]
            if not sheets:
                there = f"those with content are {listed(titles)}" if titles else "the file is not a workbook"
                raise InputError(f"{path}: there is no sheet {quoted(title)}; {there}")
        return _choose(draft, path, sheets, choices).read()


def read_bare_table(draft: Draft, data: bytes) -> None:
    """A cell table as a whole model. A workbook may hold the incidents on another sheet."""
    choices = choices_for(draft, CELLS)
    with _sheets(draft, draft.path, data, choices) as sheets:
        cells = _choose(draft, draft.path, sheets, choices)
        add_cells(draft, cell_records(draft, cells.read(), choices, {}), Record({}, draft.path))
        others = [sheet for sheet in sheets if sheet is not cells]
        _warn_of_days(draft, others)
        choices = choices_for(draft, INCIDENTS)
        if likely := [
            sheet for sheet in others if _holds_incidents(draft, sheet) or _titled(sheet, INCIDENTS)
        ]:
            incidents = _choose(draft, draft.path, likely, choices)
            add_incidents(draft, incident_records(draft, incidents.read(), choices))
            return
        for sheet in others:
            if len(find_header(sheet.start.rows, choices)[1] & _ONLY_OF_INCIDENTS) > 1:
                draft.warnings.append(
                    f"{sheet.start.place}: the road has no incidents, but this sheet may hold some and is "
                    'not read; if it does, name it "incidents"'
                )


def _warn_of_days(draft: Draft, sheets: list[Sheet]) -> None:
    for sheet in sheets:
        fields = find_header(sheet.start.rows, Choices(day_kind(draft), ()))[1]
        if "time" in fields and fields - {"time", "date"}:
            draft.warnings.append(
                f"{sheet.start.place}: demand is constant, but this sheet may hold a day and is not read; "
                'if it does, name it in a model file, as [day] table = { file = "...", sheet = "..." }'
            )


@contextmanager
def _sheets(draft: Draft, path: str, data: bytes, choices: Choices) -> Iterator[list[Sheet]]:
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.lower().endswith((".ods", ".xlsb", ".numbers")):
        raise InputError(f"{path}: this kind of workbook cannot be read; save it as xlsx, without a password")
    if not is_archive(data):
        grid = delimited_grid(path, decode(path, data, draft.notes), choices)
        yield [Sheet(grid, lambda: grid)]
        return
    from exactctm.io.readers.tables.workbook import workbook_sheets  # slow to import

    with workbook_sheets(path, data, choices.kind.limits) as sheets:
        if not sheets:
            raise InputError(f"{path}: the workbook is empty")
        for sheet in sheets:
            draft.sheets.setdefault(sheet.start.place, False)
        yield sheets


def _choose(draft: Draft, path: str, sheets: list[Sheet], choices: Choices) -> Sheet:
    """The sheet that is named for its kind, else the only one with such a header."""
    if len(sheets) == 1:
        return sheets[0]
    kind = choices.kind
    likely = [sheet for sheet in sheets if _titled(sheet, kind)]
    of_kind = [
        sheet for sheet in sheets if kind.over_time or _holds_incidents(draft, sheet) == (kind is INCIDENTS)
    ]
    for least, fewest in ((Standing.NAME, 2), (Standing.LETTER, 2), (Standing.LETTER, 1)):
        likely = likely or [
            sheet for sheet in of_kind if len(find_header(sheet.start.rows, choices, least)[1]) >= fewest
        ]
    if len(likely) == 1:
        return likely[0]
    titles = listed([quoted(sheet.start.title) for sheet in likely])
    name = kind.section or f"{kind.noun}s"
    found = f"sheets {titles} each hold" if likely else "no sheet holds, near its top,"
    way = 'in a model file, as { file = "...", sheet = "..." }' if kind.in_model_file else "with --sheet"
    raise InputError(
        f"{path}: {found} a table of {kind.noun}s; name the right sheet {name!r}, or give it {way}"
    )


def _titled(sheet: Sheet, kind: Kind) -> bool:
    return sheet.start.title.strip().lower() in (kind.noun, f"{kind.noun}s", kind.section or kind.noun)


def _holds_incidents(draft: Draft, sheet: Sheet) -> bool:
    fields = find_header(sheet.start.rows, choices_for(draft, INCIDENTS), Standing.NAME)[1]
    return "cell" in fields and bool(fields & _ONLY_OF_INCIDENTS)
