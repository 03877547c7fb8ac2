"""The result of `sweep`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exactctm.model.corridor import Model
from exactctm.model.numbers import to_json
from exactctm.progress import Stop
from exactctm.results import Plotted

_JSON_KEYS = "names question points resumed redone corrected complete reached stop reason rows"


@dataclass(frozen=True)
class Sweep(Plotted):
    """The finished points of a grid. Every verdict and bound in it was checked during this run.

    Attributes:
        names: The names that the grid varies.
        points: How many points the grid has.
        resumed: How many of them already had a row in the file.
        redone: How many of those rows had no valid certificate, and were worked out anew.
        corrected: How many of those rows said something other than their certificate, which replaced it.
        question: "verdict", "limit" or "delay".
        model: The model that the grid varies.
        rows: A dictionary for each finished point, in the grid's order, with the columns of the CSV file
            as its keys. Numbers are fractions, and an empty field is None.
        certificates: The folder that holds the rows' certificates, or None if no file was written.
        reached: Whether every point has a row.
        complete: The same as `reached`.
        stop: Why the sweep ended early, or None. Only Ctrl-C ends it so.
        reason: The same in words.
    """

    _shown_by = "sweep"

    names: tuple[str, ...]
    points: int
    resumed: int
    redone: int
    corrected: int
    question: str
    model: Model = field(repr=False)
    rows: list[dict[str, Any]] = field(repr=False)
    certificates: Path | None = field(repr=False)

    @property
    def reached(self) -> bool:
        return len(self.rows) == self.points

    @property
    def complete(self) -> bool:
        return self.reached

    @property
    def stop(self) -> Stop | None:
        return None if self.reached else Stop.INTERRUPTED

    @property
    def reason(self) -> str | None:
        return None if self.reached else "the sweep was interrupted"

    def to_json(self) -> dict[str, Any]:
        """The result as `exactctm sweep --json` prints it.

        Returns:
            The attributes, with exact numbers as text, and the model's `warnings` in place of the model.
        """
        content = {key: to_json(getattr(self, key)) for key in _JSON_KEYS.split()}
        content["certificates"] = None if self.certificates is None else str(self.certificates)
        return self._json(content)
