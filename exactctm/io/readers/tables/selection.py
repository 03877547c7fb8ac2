"""One table, one road: the rows that `[where]` chooses, and the signs of a second road among those left."""

import re
from collections.abc import Sequence
from itertools import compress, groupby

from exactctm.errors import InputError
from exactctm.io.readers.entries import listed
from exactctm.io.readers.tables.choices import members, positions_of, texts_in
from exactctm.io.readers.tables.grid import text_of
from exactctm.io.readers.tables.spelling import rough_size
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.units import squashed
from exactctm.model.numbers import quoted

_OF_ROAD = re.compile(r"dir$|direction|bound|carriageway|route|road$|freeway|fwy|highway|corridor|scenario")
_OF_PERIOD = re.compile(r"period|peak$|^(time|hour|day|date|year)$")
_OPPOSITES = ({"n", "s"}, {"e", "w"}, {"north", "south"}, {"east", "west"}, {"in", "out"}, {"am", "pm"})


def select_rows(table: Table) -> None:
    """Keep the rows that have a wanted value in each column that `[where]` names and the table has."""
    wanted = {squashed(key): (key, one) for where in table.draft.where for key, one in members(where).items()}
    for word, (header, entry) in wanted.items():
        if not (positions := positions_of(header, table.header)):
            continue
        if positions[1:]:
            raise entry.error(f"{table.grid.place} has several such columns; name one as in 'column 3'")
        table.draft.filtered.add(word)
        table.unread = [position for position in table.unread if position not in positions]
        texts, name = table.texts(positions[0]), table.name(positions[0])
        values = {text: _compared(text) for text in dict.fromkeys(texts)}
        for text in texts_in(entry):
            if _compared(text) not in values.values():
                there = f"its values are {listed(list(map(quoted, values)), 20)}"
                raise InputError(f"{table.grid.place}: no row has {quoted(text)} under {name}; {there}")
        chosen = set(map(_compared, texts_in(entry)))
        if empty := [row.number for row, text in zip(table.rows, texts) if not text and "" not in chosen]:
            table.warn(f"rows with nothing under {name} are left out: {listed(empty)}")
        table.rows = list(compress(table.rows, (values[text] in chosen for text in texts)))
        table.left_out += len(texts) - len(table.rows)
        table.note(f"{len(table.rows)} of {len(texts)} rows have {listed(texts_in(entry))} under {name}")


def _compared(text: str) -> object:
    """Case does not matter, nor how a number is written."""
    number = rough_size(text)
    return text.casefold() if number is None else number


def require_one_road(table: Table) -> None:
    """Warn of rows that may belong to several roads, and refuse those that plainly do."""
    labels = [table.texts(column.position) for column in table.columns if column.key in table.kind.labels]
    for position in table.unread:
        texts, name = table.texts(position), table.name(position)
        values = [text for text in dict.fromkeys(texts) if text]
        word = squashed(text_of(table.header.at(position)))
        telling = _OF_ROAD.search(word) or (_OF_PERIOD.search(word) and not table.kind.over_time)
        opposite = values[2:] == [] and {re.sub("b(ound)?$", "", squashed(v)) for v in values} in _OPPOSITES
        plain = any(_go_round(names, texts) for names in labels) or (labels and telling and opposite)
        if len(values) > 1 and (plain or telling or (opposite and not table.kind.over_time)):
            found = f"{name} has the values {listed(list(map(quoted, values)))}"
            advice = (
                'choose the rows of one with --where "COLUMN=VALUE", or under [where] in a model file. '
                "If they are one road, ignore the column"
            )
            if plain:
                raise InputError(
                    f"{table.grid.place}: the table holds several roads, since {found}; {advice}"
                )
            table.warn(f"the table may hold several roads, since {found}; {advice}")
    for names in labels:
        runs = [name for name, _ in groupby(names) if name]
        if runs and runs[0] in runs[1:] and not table.kind.over_time:
            table.warn(f"the labels start again at {quoted(runs[0])}, but all rows are read as one road")


def _go_round(labels: Sequence[str], groups: Sequence[str]) -> bool:
    """Whether every group of rows has the same several labels, each of them once."""
    pairs = set(zip(groups, labels))
    return len(set(labels)) > 1 and len(labels) == len(pairs) == len(set(groups)) * len(set(labels))
