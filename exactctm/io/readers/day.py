"""A model file's `[day]`, whose rows are lists in the file or a table that it names."""

from exactctm.io.readers.entries import Draft, Entry
from exactctm.model.arguments import Parsed
from exactctm.model.building_days import day_table, rows_of
from exactctm.model.day import WholeDay
from exactctm.model.parts import Day


def add_day(draft: Draft, entry: Entry) -> None:
    entries = entry.record().entries
    factors = _values(entries.pop("factors"), ratio=True) if "factors" in entries else [1]
    follow_traffic = entries.pop("incidents_follow_traffic", Entry(False, entry.place))
    if not isinstance(follow_traffic.value, bool):
        raise follow_traffic.unexpected("true or false")
    rows = _table(draft, entries) if "table" in entries else _inline(draft, entries, entry)
    draft.notes += rows.notes
    draft.warnings += rows.warnings
    draft.day = day_table(rows, factors, follow_traffic.value, entry.place)


def _table(draft: Draft, entries: dict[str, Entry]) -> WholeDay:
    from exactctm.io.readers.tables.day import read_day_table

    table = entries.pop("table")
    for other in entries.values():
        raise other.error("beside a table, [day] takes only factors and incidents_follow_traffic")
    return read_day_table(draft, *draft.table_file(table))


def _inline(draft: Draft, entries: dict[str, Entry], whole: Entry) -> WholeDay:
    if "time" not in entries:
        raise whole.error(
            'give table = "day.csv", or the list time = ["00:00", ...] and a list for each column'
        )
    times = [one.value for one in entries.pop("time").items(f"{whole.place}, time")]
    columns = {
        name: _values(one, ratio=not name.startswith(("inflow", "capacity"))) for name, one in entries.items()
    }
    return rows_of(Day(time=times, **columns), draft.cell_names, whole.place)  # type: ignore[arg-type]


def _values(entry: Entry, ratio: bool) -> list[Parsed]:
    return [Parsed(one.expression(ratio)) for one in entry.items(f"{entry.place}, entry")]
