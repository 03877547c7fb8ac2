"""One table, one road: the rows that `[where]` chooses, and the signs of a second road among those left."""

import re
from collections.abc import Sequence
from itertools import groupby

from exactctm.errors import InputError
from exactctm.io.readers.tables.choices import members, positions_of, texts_in
from exactctm.io.readers.tables.grid import text_of
from exactctm.io.readers.tables.spelling import rough_size
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.units import squashed
from exactctm.model.numbers import listed, numbered, quoted

_OF_ROAD = re.compile(r"dir$|direction|bound|carriageway|route|road$|freeway|fwy|highway|corridor|scenario")
_OF_PERIOD = re.compile(r"period|peak$|^(time|hour|day|date|year)$")
_OPPOSITES = ({"n", "s"}, {"e", "w"}, {"in", "out"}, {"inbound", "outbound"}, {"am", "pm"})
_MOST_SPELLINGS = 20  # of two directions; a column with more values is not compared further
_COMPASS = re.compile("([nsew]|north|south|east|west)(b|bound)?")
_JOINT = re.compile(r"\s|(?<=[^\W\d])[-_/](?=\w)|(?<=\d)[-_/](?=[^\W\d])")  # but not the sign of A-, nor 1-2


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
        _keep_rows(table, positions[0], texts_in(entry))


def _keep_rows(table: Table, position: int, wanted: Sequence[str]) -> None:
    texts, name = table.texts(position), table.name(position)
    values = {text: compared(text) for text in dict.fromkeys(texts)}
    for text in wanted:
        if compared(text) not in values.values():
            there = f"its values are {listed(list(map(quoted, values)), 20)}"
            raise InputError(f"{table.grid.place}: no row has {quoted(text)} under {name}; {there}")
    keys = set(map(compared, wanted))
    chosen = dict.fromkeys(text for text, key in values.items() if key in keys)
    if empty := [row.number for row, text in zip(table.rows, texts) if not text and "" not in chosen]:
        table.warn(f"rows with nothing under {name} are left out: {numbered('row', empty)}")
    if alike := [quoted(x) for x in values if x not in chosen and any(_abbreviates(x, y) for y in chosen)]:
        table.warn(f"rows with {listed(alike)} under {name} are left out; if that is the same, choose it too")
    table.unchosen += (row for row, text in zip(table.rows, texts) if text not in chosen)
    table.rows = [row for row, text in zip(table.rows, texts) if text in chosen]
    table.note(f"{len(table.rows)} of {len(texts)} rows have {listed(list(chosen))} under {name}")


def compared(text: str) -> object:
    """Case, spaces and hyphens do not matter, nor how a number or a direction of the compass is written."""
    if (number := rough_size(text)) is not None:
        return number
    word = _JOINT.sub("", text.casefold())
    return word[0] if _COMPASS.fullmatch(word) else word


def _abbreviates(one: str, other: str) -> bool:
    short, long = sorted((squashed(one), squashed(other)), key=len)
    return bool(short) and long.startswith(short) and long.removeprefix(short).isalpha()


def require_one_road(table: Table) -> None:
    """Warn of rows that may belong to several roads, and refuse those that plainly do."""
    labels = [table.texts(column.position) for column in table.columns if column.key in table.kind.labels]
    for position in table.unread:
        texts, name = table.texts(position), table.name(position)
        values = [text for text in dict.fromkeys(texts) if text]
        word = squashed(text_of(table.header.at(position)))
        telling = _OF_ROAD.search(word) or (_OF_PERIOD.search(word) and not table.kind.over_time)
        distinct = set(map(compared, values[:_MOST_SPELLINGS]))
        opposite = distinct in _OPPOSITES
        plain = any(_go_round(names, texts) for names in labels) or (labels and telling and opposite)
        if len(distinct) > 1 and (plain or telling or (opposite and not table.kind.over_time)):
            found = f"{name} has the values {listed(list(map(quoted, values)))}"
            advice = (
                'choose the rows of one with --where "COLUMN=VALUE"'
                f"{table.or_in_file(', or under [where] in a model file')}. "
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
