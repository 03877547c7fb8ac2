"""A file of projects: named changes to a road, with what they cost."""

import os
from dataclasses import dataclass
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.io.readers import load
from exactctm.io.readers.entries import Entry, Record, require_distinct_names
from exactctm.io.readers.syntax import parse_document
from exactctm.io.readers.text import decode, read_bytes
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted, stated
from exactctm.model.settings import SEPARATOR, assignments

_TOP_KEYS = ("days_per_year", "value_of_time", "project")
_PROJECT_KEYS = ("name", "yearly_cost", "change", "model")
_WORKING_DAYS = Fraction(250)  # in a year; the days on which a commuter road has its peaks
_MOST_DAYS = 366
_MOST_PROJECTS = 200  # each is simulated beside all the others
_MONEY = (Fraction(1, 10**9), Fraction(10**18))  # wide enough for any currency, and safe in a float


@dataclass(frozen=True)
class Project:
    """`values` are set in `model`, which was read from `model_file`, or else in the road itself."""

    name: str
    place: str
    yearly_cost: Fraction | None
    values: dict[str, str]
    model_file: str | None
    model: Model | None


@dataclass(frozen=True)
class Projects:
    """`value_of_time` is money for each vehicle-hour."""

    projects: tuple[Project, ...]
    days_per_year: Fraction
    value_of_time: Fraction | None


def read_projects(path: PathLike, strict: bool = False) -> Projects:
    """The models that the file names are loaded too. If `strict`, one that gives a warning is refused."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"projects: expected the path of a file of projects, not {quoted(path)}")
    path = os.fsdecode(path)
    kind = "json" if path.lower().endswith(".json") else "toml"
    data = parse_document(path, decode(path, read_bytes(path), []), kind)
    top = Entry(data, path).record(_TOP_KEYS, joint=": ").entries

    days = _days(top["days_per_year"]) if "days_per_year" in top else _WORKING_DAYS
    value_of_time = _money(top["value_of_time"]) if "value_of_time" in top else None
    records = _records(path, top.get("project"))
    projects = tuple(_project(path, record, strict) for record in records)
    require_distinct_names("project", [project.name for project in projects], records)
    return Projects(projects, days, value_of_time)


def _records(path: str, entry: Entry | None) -> list[Record]:
    if entry is None or entry.value == []:
        raise InputError(f"{path}: there is no project; add [[project]], with a name and a change or a model")
    if isinstance(entry.value, dict):
        raise entry.error("expected a list; in TOML write [[project]], with double brackets")
    members = entry.items(f"{path}: project")
    if len(members) > _MOST_PROJECTS:
        raise entry.error(f"{len(members)} projects are more than the limit of {_MOST_PROJECTS}")
    for member in members:
        for key in _TOP_KEYS:
            if isinstance(member.value, dict) and key in member.value:
                raise member.error(f"{key} belongs at the top of the file, above the first [[project]]")
    return [member.record(_PROJECT_KEYS) for member in members]


def _project(path: str, record: Record, strict: bool) -> Project:
    entries, name = record.entries, record.name().strip()
    if not name:
        raise InputError(f"{record.place}: name is missing")
    values = _values(entries["change"]) if "change" in entries else {}
    if not values and "model" not in entries:
        raise InputError(f"{record.place}: change or model is missing")
    return Project(
        name=name,
        place=f"{record.place} ({quoted(name)})",
        yearly_cost=_money(entries["yearly_cost"]) if "yearly_cost" in entries else None,
        values=values,
        model_file=entries["model"].text() if "model" in entries else None,
        model=_model(path, entries["model"], strict) if "model" in entries else None,
    )


def _values(entry: Entry) -> dict[str, str]:
    if isinstance(entry.value, dict):
        raise entry.unexpected('a list such as ["NAME=VALUE"]')
    changes = entry.items(entry.place) if isinstance(entry.value, list) else [entry]
    return assignments(entry.place, [part for change in changes for part in change.text().split(SEPARATOR)])


def _model(path: str, entry: Entry, strict: bool) -> Model:
    """It is looked for beside the file of projects."""
    if not entry.text().strip():
        raise entry.error("the file name is empty")
    try:
        return load(os.path.join(os.path.dirname(path), entry.text().replace("\\", "/")), strict=strict)
    except InputError as error:
        raise entry.error(str(error)) from None


def _number(entry: Entry) -> Fraction:
    number = entry.expression()
    if not isinstance(number, Fraction):
        raise entry.unexpected("a number")
    return number


def _days(entry: Entry) -> Fraction:
    days = _number(entry)
    if not 1 <= days <= _MOST_DAYS:
        raise entry.error(f"{stated(days)} is not from 1 to {_MOST_DAYS}")
    return days


def _money(entry: Entry) -> Fraction:
    money = _number(entry)
    if money < 0:
        raise entry.error(f"{stated(money)} is negative")
    if money and not _MONEY[0] <= money <= _MONEY[1]:
        raise entry.error(f"{stated(money)} is too extreme for a sum of money")
    return money
