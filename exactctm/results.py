"""What every result can do: print itself, show itself in a notebook and, for some, draw itself.

A result is plain data. It names the module of `exactctm.reports` that puts it into words, and that module
is loaded on first use. This is the only way from a result up to the reports.

A result about a model repeats the model's warnings: under its headline in every report, and in its JSON.
"""

import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from exactctm.reports.blocks import Report


class Reported:
    """`exactctm.reports.<_shown_by>.report(result, exact)` gives the result's report."""

    _shown_by: ClassVar[str]

    def _rendered(self, form: str, *arguments: Any) -> Any:
        """What the function `form` of the result's module in `exactctm.reports` makes of the result."""
        rendered = getattr(import_module(f"exactctm.reports.{self._shown_by}"), form)(self, *arguments)
        if not isinstance(rendered, import_module("exactctm.reports.blocks").Report):
            return rendered
        warnings = [f"Warning: {warning}" for warning in self._warnings()]
        return replace(rendered, blocks=[*warnings, *rendered.blocks])

    def _warnings(self) -> list[str]:
        """The warnings of the model that the result is about, or else its own."""
        subject = getattr(self, "model", None) or self
        return list(getattr(subject, "warnings", ()))

    def _json(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """What `to_json` returns: the result's own values, and the warnings."""
        return {**values, "warnings": self._warnings()}

    def _report(self, exact: bool = False) -> "Report":
        report: Report = self._rendered("report", exact)
        return report

    def text(self, *, exact: bool = False) -> str:
        """The result in words, as its command prints it.

        Args:
            exact: Give exact values in place of short decimals.

        Returns:
            Plain text, in several lines.
        """
        return self._report(exact).text()

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        """For a result too bulky for a dataclass's own."""
        return f"<{type(self).__name__}: {self._report().headline}>"

    def _repr_html_(self) -> str:
        return self._report().html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.text())


class Plotted(Reported):
    """`exactctm.reports.plots.<_shown_by>.draw(result)` gives the result's figure."""

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the result.

        Args:
            path: Also save the figure to this .png, .svg or .pdf file.

        Returns:
            A Matplotlib figure, which a notebook shows.

        Raises:
            InputError: If the file cannot be written, or the figure cannot be drawn.
        """
        figure: Figure = import_module("exactctm.reports.plots.figures").plot(self, self._shown_by, path)
        return figure


class Stated(Reported):
    """`exactctm.reports.<_shown_by>.statement(result, exact, notation)` says what the result proves."""

    def latex(
        self, *, fragment: bool = True, exact: bool = False, notation: Mapping[str, str] | None = None
    ) -> str:
        r"""What is proved, as LaTeX for a paper. It needs the packages amsmath and mathrsfs.

        Args:
            fragment: Give sentences and equations to paste. Otherwise give a whole document for pdflatex.
            exact: Give exact values in place of short decimals.
            notation: Your own symbols, as LaTeX by name: {"cut_margin": "M", "inflow_1": "q"}.

        Returns:
            LaTeX source.

        Raises:
            InputError: If `notation` has an unknown name, or a symbol that is not one.
        """
        return str(self._rendered("statement", exact, notation).latex(document=not fragment))
