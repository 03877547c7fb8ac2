"""What a result that holds formulas can do beyond the others: be set as mathematics."""

from collections.abc import Mapping

from exactctm.results import Reported


class Typeset(Reported):
    """The result's module in `exactctm.reports` also has the functions `fragment` and `notebook`."""

    def latex(
        self,
        *,
        document: bool = True,
        fragment: bool = False,
        exact: bool = False,
        notation: Mapping[str, str] | None = None,
    ) -> str:
        r"""The result as LaTeX, in the paper's notation. It needs the packages amsmath and mathrsfs.

        Args:
            document: Give a whole document for pdflatex. Otherwise give only its body.
            fragment: Give `equation`, `align` and `cases` environments to paste into a paper, in place of
                a document.
            exact: Give long numbers whole, in place of short decimals.
            notation: Your own symbols, as LaTeX by name: {"drop": r"\Delta", "cut_margin": "M"}.

        Returns:
            LaTeX source.
        """
        report = self._rendered("fragment" if fragment else "report", exact, notation)
        return str(report.latex(document=document and not fragment))

    def _repr_html_(self) -> str:
        return str(self._rendered("notebook").html())

    def _repr_latex_(self) -> str | None:
        return self._rendered("notebook").mathematics() or None
