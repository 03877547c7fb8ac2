"""The steps from a grid to a table, which every kind of table takes."""

from collections.abc import Callable, Iterable

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.tables import columns, layout, selection
from exactctm.io.readers.tables.accounting import MOST_COLUMNS_SHOWN, account
from exactctm.io.readers.tables.choices import Choices
from exactctm.io.readers.tables.grid import Grid, text_of
from exactctm.io.readers.tables.table import Table
from exactctm.model.numbers import listed, quoted


def read_table(
    draft: Draft, grid: Grid, choices: Choices, problems: Callable[[Table], Iterable[str]]
) -> Table:
    """The columns and rows to read. All else in the grid is reported in the draft's notes and warnings.

    `problems` says what the kind of table cannot do without, and may set aside a needless column.
    """
    ignored = {choice.row for choice in choices.members}
    grid = grid._replace(rows=[row for row in grid.rows if row.number not in ignored])
    if not grid.rows:
        raise InputError(f"{grid.place}: no header was found; the table is empty")
    draft.sheets[grid.place] = True
    draft.table_kinds.add(choices.kind.section)
    index = layout.header_index(grid, choices)
    table = Table(draft, grid, choices.kind, grid.rows[index], grid.rows[index + 1 :], grid.rows[:index])
    columns.read_header(table, choices)
    if not any(column.dimension for column in table.columns):
        table.problems.append("no header was found that names a field")
    layout.skip_remarks(table)
    if not table.problems:
        layout.require_plain_rows(table)
        selection.select_rows(table)
        layout.skip_totals(table)
        columns.take_number_formats(table)
    table.problems += problems(table)
    table.problems += columns.unit_problems(table)
    if table.problems:
        raise _refusal(table)
    selection.require_one_road(table)
    account(table)
    return table


def _refusal(table: Table) -> InputError:
    """All the header's problems at once. Which column holds which field is left for the user to say."""
    place, section = f"{table.grid.place}: row {table.header.number}", table.kind.section
    lines = [f"{place}: {table.problems[0]}"]
    if table.problems[1:]:
        lines = [f"{place}: the header has {len(table.problems)} problems:"]
        lines += [f"  - {problem}" for problem in table.problems[:MOST_COLUMNS_SHOWN]]
    seen = [quoted(text_of(value)) for value in table.header.values]
    in_file = [
        "",
        f"[columns.{section}]" if section else "[columns]",
        '# FIELD = "HEADER"',
        "ignore = []  # the headers of columns that do not bear on the road",
    ]
    return InputError(
        *lines,
        table.kind.layout,
        f"The header, as seen: {listed(seen, MOST_COLUMNS_SHOWN)}",
        f"Columns not read: {listed(list(map(table.name, table.unread)), MOST_COLUMNS_SHOWN) or 'none'}",
        f"Say what a column holds with {table.option('FIELD=HEADER')}"
        + table.or_in_file(", or in a model file:"),
        *(in_file if table.kind.in_model_file else ()),
    )
