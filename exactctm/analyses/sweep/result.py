"""The result of `sweep`."""

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from exactctm.analyses.sweep.plots import sweep_figure
from exactctm.analyses.sweep.points import Point, Row, Study
from exactctm.io.files import PathLike
from exactctm.model.numbers import rational, shown, to_json
from exactctm.reports.blocks import Report, Table, count
from exactctm.reports.numbers import bound_text
from exactctm.reports.plots.figures import save_figure
from exactctm.results import Reported

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = 20


@dataclass(frozen=True)
class Sweep(Reported):
    """`points` counts the grid, and `resumed` the rows that the file already had."""

    names: tuple[str, ...]
    points: int
    resumed: int
    _study: Study = field(repr=False)
    _finished: dict[Point, Row] = field(repr=False)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The CSV file's rows in grid order, with numbers as rationals and empty fields as None."""

        def value(key: str, text: str) -> Any:
            return rational(text) if text and key in ("stable_below", "unstable_above") else text or None

        return [
            dict(zip(self.names, point)) | {key: value(key, text) for key, text in row.items()}
            for point, row in self._finished.items()
        ]

    @property
    def complete(self) -> bool:
        return len(self._finished) == self.points

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Verdicts or brackets against the first name. With a path, also saved as PNG, SVG or PDF."""
        figure = sweep_figure(self._study.model.name, self.names, self.rows, self._study.limits)
        if path is not None:
            save_figure(figure, path)
        return figure

    def to_json(self) -> dict[str, Any]:
        return {
            key: to_json(getattr(self, key)) for key in ("names", "points", "resumed", "complete", "rows")
        }

    def _report(self, exact: bool = False) -> Report:
        def outcome(row: dict[str, Any]) -> str:
            return (
                "in error"
                if row["error"]
                else row.get("verdict") or ("too wide" if row["note"] else "bracketed")
            )

        def line(row: dict[str, Any]) -> list[str]:
            if row["error"] or not self._study.limits:
                result = f"error: {row['error']}" if row["error"] else row["verdict"]
            else:
                ends = (
                    bound_text(row["stable_below"], exact, "down"),
                    bound_text(row["unstable_above"], exact, "up"),
                )
                result = " to ".join(ends)
            return [*(shown(row[name], exact) for name in self.names), result]

        rows = self.rows
        tally = "".join(f", {number} {kind}" for kind, number in sorted(Counter(map(outcome, rows)).items()))
        listed = rows if exact else rows[:_ROWS]
        heading = "limit of inflow_1" if self._study.limits else "verdict"
        blocks: list[str | Table] = [Table([*self.names, heading], list(map(line, listed)))]
        if len(listed) < len(rows):
            blocks.append(f"And {count(len(rows) - len(listed), 'more row')}.")
        if self.resumed:
            blocks.append(f"The file already had {count(self.resumed, 'row')}.")
        if not self.complete:
            blocks.append("The sweep was interrupted. Run it again with the same file to resume.")
        return Report(f"SWEEP: {len(rows)} of {count(self.points, 'point')}{tally}", blocks)
