"""Which cells a name, a number or a stretch refers to.

A cell's *position* counts from 1 at the upstream end. Its *labels* are its name and whatever number its
table gives it. A reference that could mean two different cells is refused. The forms "position 2" and
"label 2" say which reading is meant.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from exactctm.errors import InputError
from exactctm.model.groups import Group
from exactctm.model.numbers import quoted, suggestion

_EXPLICIT = re.compile(r"(position|label) +(.+)", re.DOTALL)
_WHOLE_NUMBER = re.compile(r"([0-9]{1,19})(?:\.0)?")


class CellIndex:
    """Finds cells, counted from 0. `numbers` are labels that a table gives beside the names."""

    def __init__(self, names: Sequence[str], numbers: Sequence[str] = ()) -> None:
        self.names = names
        self._size = len(names)
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for k, name in enumerate(names):
            labels = set(filter(None, [name, *numbers[k : k + 1]]))
            for label in labels:
                self._exact[label].append(k)
            for label in set(map(_loosely, labels)):
                self._loose[label].append(k)

    def labelled(self, text: str) -> list[int]:
        """The cells with this label. Spaces around it and leading zeros count only to tell two apart."""
        return self._exact.get(text) or self._loose.get(_loosely(text), [])

    def at_position(self, text: str) -> list[int]:
        """The cell at this position, if the text is one."""
        number = _WHOLE_NUMBER.fullmatch(text.strip())
        return [int(number[1]) - 1] if number and 1 <= int(number[1]) <= self._size else []

    def cell(self, text: str) -> int:
        """The one cell that a label or a position refers to."""
        labelled, placed = self.labelled(text), self.at_position(text)
        if explicit := _EXPLICIT.fullmatch(text.strip()):
            if explicit[1] == "position":
                placed = self.at_position(explicit[2])
            else:
                labelled = labelled or self.labelled(explicit[2])
        if len(labelled) > 1:
            first, second = (k + 1 for k in labelled[:2])
            more = f" and {len(labelled) - 2} more" if labelled[2:] else ""
            raise InputError(
                f"{quoted(text)} is ambiguous: it is the name of the cells at positions {first} and "
                f'{second}{more}; write "position {first}", or give them different names'
            )
        if labelled and placed and labelled != placed:
            raise InputError(
                f"{quoted(text)} is ambiguous: it could be the cell at position {placed[0] + 1}, counting "
                f"from 1, or the cell labelled {text.strip()}, which is at position {labelled[0] + 1}; "
                f'write "position {placed[0] + 1}" or "label {text.strip()}"'
            )
        if found := labelled or placed:
            return found[0]
        shown = text if _WHOLE_NUMBER.fullmatch(text) else quoted(text)
        known = f"give a name or a position from 1 to {self._size}"
        raise InputError(f"there is no cell {shown}: {known}{suggestion(text, self._exact)}")

    def group(self, name: str, text: str) -> Group:
        """The group of incidents whose `cell` is this text."""
        if (cells := self._stretch(text)) is not None:
            return Group(name, cells, spread=True)
        k = self.cell(text)
        return Group(name, range(k, k + 1), spread=False)

    def _stretch(self, text: str) -> range | None:
        """The cells of "all" or of "first..last". None if the text is neither, or is a cell's name."""
        if self.labelled(text):
            return None
        if text.strip().lower() == "all":
            return range(self._size)
        start, dots, end = (part.strip() for part in text.partition(".."))
        if not dots:
            return None
        if not start or not end:
            raise InputError(f'{quoted(text)} lacks an end; write a stretch as "first..last"')
        first, last = self.cell(start), self.cell(end)
        if first > last:
            raise InputError(
                f"{quoted(text)} runs upstream, from position {first + 1} to position {last + 1}; "
                "give the upstream end first"
            )
        return range(first, last + 1)

    def extent(self, group: Group) -> int | str:
        """A group's `cell`, in a form that no cell's name can be taken for."""
        first, last = self.reference(group.cells[0]), self.reference(group.cells[-1])
        if not group.spread:
            return int(first) if first.isdigit() else first
        if len(group.cells) == self._size and not self.labelled("all"):
            return "all"
        if self.labelled(f"{first}..{last}"):
            first = f"position {group.cells[0] + 1}"
        return f"{first}..{last}"

    def reference(self, k: int) -> str:
        """A text that refers to cell k by its position, and cannot be taken for a label."""
        plain = str(k + 1)
        return plain if self.labelled(plain) in ([], [k]) else f"position {plain}"


def _loosely(label: str) -> str:
    number = _WHOLE_NUMBER.fullmatch(label.strip())
    return str(int(number[1])) if number else unicodedata.normalize("NFC", label.strip())
