"""Cell and incident tables as records. `table_records` lists the steps of reading one."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Entry, Record, listed
from exactctm.io.readers.tables.accounting import report_reading, suspect_columns
from exactctm.io.readers.tables.choices import Choices
from exactctm.io.readers.tables.columns import Column, Header, Problem, read_header
from exactctm.io.readers.tables.demand import settle_demands
from exactctm.io.readers.tables.gmns import apply_gmns
from exactctm.io.readers.tables.grid import FaultyEntry, Grid, Row, text_of
from exactctm.io.readers.tables.headers import Standing
from exactctm.io.readers.tables.layout import header_index, require_plain_rows, without_remarks
from exactctm.io.readers.tables.refusal import EXPECTED, header_refusal, missing_fields
from exactctm.io.readers.tables.spelling import decimal_mark, is_not_applicable, is_number, spelled
from exactctm.io.readers.tables.values import EntryReader
from exactctm.io.readers.tables.vocabulary import RAMPS, quantity, supplied
from exactctm.model.numbers import quoted
from exactctm.model.road import DISTANCE_UNITS
from exactctm.model.sizes import MAX_CELLS

_SPATIAL_FIELDS = ("length", "free_flow_speed", "wave_speed", "jam_density")


def table_records(draft: Draft, grid: Grid, choices: Choices, defaults: Mapping[str, Entry]) -> list[Record]:
    """The cells or incidents in a grid. `defaults` are the entries of [defaults]."""
    draft.sheets[grid.place] = True
    draft.table_kinds.add(choices.kind)
    header, rows = _sound_table(draft, grid, choices, defaults)
    if choices.kind == "incident":
        records = _records(draft, grid, header, rows)
    else:
        apply_gmns(header, rows, draft.notes)
        _take_labels(draft, header, rows)
        _settle_units(draft, grid, header.columns, defaults)
        _require_entries(header, rows, defaults)
        records = _records(draft, grid, header, rows)
        settle_demands(draft, grid.place, records, defaults)
        _note_empty_ramps(draft, header, records, defaults)
    _note_small_percentages(draft, header, records)
    report_reading(draft, header, rows, records, defaults)
    return records


def _sound_table(
    draft: Draft, grid: Grid, choices: Choices, defaults: Collection[str]
) -> tuple[Header, list[Row]]:
    """The header and the rows of cells or incidents, unless either leaves a doubt."""
    if not grid.rows:
        raise InputError(f"{grid.place}: no header was found; the table is empty")
    index, names_fields = header_index(grid, choices)
    header = read_header(grid, index, choices, draft.parameters)
    rows = without_remarks(header, draft.notes)
    if header.kind == "cell" and len(rows) > MAX_CELLS:
        raise InputError(f"{grid.place}: {len(rows)} rows are more than the limit of {MAX_CELLS} cells")
    if not names_fields and not any(column.dimension for column in header.columns):
        cause = f"no header was found that names a field; expected columns such as {EXPECTED[header.kind]}"
        header.problems.append(Problem(cause))
    header.problems += missing_fields(header, defaults)
    if header.kind == "cell":
        header.problems += suspect_columns(draft, header, rows, defaults)
    if header.problems:
        raise header_refusal(header)
    if not rows and header.kind == "cell":
        raise InputError(f"{grid.place}: the table has a header, and no cells below it")
    require_plain_rows(grid, header, rows, draft.notes)
    return header, rows


def _take_labels(draft: Draft, header: Header, rows: Sequence[Row]) -> None:
    """A column such as `cell` or `ID` labels the cells. Words in it name them, if no other column does."""
    column = header.column("cell")
    if column is None:
        return
    header.columns.remove(column)
    values = [row.at(column.position) for row in rows]
    labels = draft.cell_labels = [text_of(value) for value in values]
    if all(map(is_number, values)):
        if [label.lstrip("0") for label in labels] != [str(k + 1) for k in range(len(rows))]:
            draft.notes.append(
                f"{header.place}: column {quoted(column.text)} does not count 1, 2, 3, ...; cells are "
                "taken in the order of the rows, upstream first, and numbered from 1"
            )
    elif not header.column("name"):
        damaged = any(isinstance(value, FaultyEntry) for value in values)
        if column.heading.standing >= Standing.NAME or not damaged:
            header.columns.append(column._replace(heading=column.heading._replace(key="name")))


def _require_entries(header: Header, rows: Sequence[Row], defaults: Collection[str]) -> None:
    """Refuse the gaps that a built-in default would fill unseen: a length, and the upstream demand."""
    if (length := header.column("length")) and "length" not in defaults:
        for row in rows:
            if row.at(length.position) == "":
                raise InputError(f"{header.place}: row {row.number}, {length.text}: the entry is empty")
    upstream = header.column("mainline_demand") or header.column("inflow")
    if upstream and is_not_applicable(value := rows[0].at(upstream.position)):
        raise InputError(
            f"{header.place}: row {rows[0].number}, {upstream.text}: {quoted(value)} is not a number; the "
            "first row holds the upstream demand, so write 0 if there is none"
        )


def _records(draft: Draft, grid: Grid, header: Header, rows: Sequence[Row]) -> list[Record]:
    numbers = (
        (spelled(value), f"row {row.number}, {column.text}")
        for row in rows
        for column in header.columns
        if column.dimension and isinstance(value := row.at(column.position), str) and not value.isdigit()
    )
    reader = EntryReader(draft, grid, decimal_mark(grid.place, numbers))
    records = []
    for row in rows:
        place, entries = f"{grid.place}: row {row.number}", {}
        for column in header.columns:
            try:
                parsed = reader.read(row, column)
            except InputError as error:
                raise InputError(f"{place}, {column.text}: {error}") from None
            if parsed is not None:
                entries[column.key] = Entry(parsed, f"{place}, {column.text}")
        records.append(Record(entries, place))
    if reader.settled:
        draft.notes.append(f"{grid.place}: check the decimal mark: {listed(list(reader.settled), 3)}")
    return records


def _settle_units(draft: Draft, grid: Grid, columns: Sequence[Column], defaults: Collection[str]) -> None:
    """A model that states no units takes them from the headers: of speeds and densities, else of length."""
    spatial = [column for column in columns if column.dimension in ("length", "speed", "density")]
    systems = {column.key: column.unit.system for column in spatial if column.unit}
    shared = [key for key in defaults if quantity(key) in _SPATIAL_FIELDS]
    bare = [column.text for column in spatial if not column.unit]
    bare += [f"the default {key}" for key in sorted(shared)]
    if not systems:
        return
    inferred = draft.units is None
    if inferred:
        found = {system for key, system in systems.items() if key != "length"} or set(systems.values())
        if len(found) > 1 and bare:
            raise InputError(
                f"{grid.place}: the headers mix miles and kilometres, so the unit of {listed(bare)} is "
                "ambiguous; state it in the header, or give units in the model file"
            )
        draft.units = "metric" if found == {"metric"} else "us"
    unit = DISTANCE_UNITS[draft.units or "us"]
    foreign = [column.text for column in spatial if column.unit and column.unit.system != draft.units]
    if foreign:
        draft.notes.append(f"{grid.place}: converted to {unit}: {listed(foreign)}")
    if bare and (foreign or (inferred and draft.units == "metric")):
        draft.notes.append(
            f"{grid.place}: no unit is stated for {listed(bare)}; distances there are read as {unit}"
        )


def _note_small_percentages(draft: Draft, header: Header, records: Sequence[Record]) -> None:
    for column in header.columns:
        if column.dimension == "ratio" and column.unit and column.unit.size != 1:
            trees = [
                record.entries[column.key].expression() for record in records if column.key in record.entries
            ]
            shares = [tree for tree in trees if isinstance(tree, Fraction)]
            if any(shares) and max(shares) * 100 <= 1:
                draft.notes.append(
                    f"{header.place}: {quoted(column.text)} is read in percent, and no entry is above 1%; "
                    "if they are shares, take the unit out of the header"
                )


def _note_empty_ramps(
    draft: Draft, header: Header, records: Sequence[Record], defaults: Collection[str]
) -> None:
    shared = set(map(quantity, defaults))
    for column in header.columns:
        field = supplied(column.key)
        if column.key not in RAMPS or field not in shared:
            continue
        if any(field not in map(quantity, record.entries) for record in records):
            draft.notes.append(
                f"{header.place}: empty entries of {quoted(column.text)} take the value in [defaults]"
            )
    with_inflow = ["inflow" in record.entries for record in records]
    if any(with_inflow) and not with_inflow[0] and "inflow" not in shared:
        draft.notes.append(f"{records[0].place}: the first cell's inflow is empty, so it is 0")
