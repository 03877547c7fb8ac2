"""Expressions as text and as LaTeX, with numbers of any length and names that stay text."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import groupby

from sympy import Integer
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.reports import escape
from exactctm.symbolic.traces import catalogue
from exactctm.symbolic.writer import Expr

_FIELDS = {
    "length": "l_{%s}",
    "free_flow_speed": "v_{%s}",
    "wave_speed": "w_{%s}",
    "jam_density": r"n^{\max}_{%s}",
    "inflow": "r_{%s}",
    "mainline_ratio": r"\beta_{%s}",
    "capacity": "F_{%s}",
}
_QUANTITIES = {
    "stationary": r"\mathsf{p}_{%(mode)s}",
    "lower": r"\underline{n}_{%(cell)s}",
    "upper": r"\overline{n}_{%(cell)s}",
    "nominal_flow": "q_{%(cell)s}",
    "adjusted_capacity": r"\widetilde{F}_{%(cell)s}^{%(mode)s}",
    "mean_adjusted_capacity": r"\langle\widetilde{F}_{%(cell)s}\rangle",
    "necessary_margin": r"M_{\mathrm{nec}}",
    "mean_capacity": r"\langle F_{%(cell)s}\rangle",
    "gamma": r"\gamma_{%(cell)s}",
    "Gamma": r"\Gamma_{%(cell)s}",
    "weighted_inflow": r"\mathscr{R}",
    "discharge": r"\mathscr{F}_{%(mode)s}",
    "sufficient_margin": r"M_{\mathrm{suf}}",
}
_LINE = 85  # about how many glyphs of mathematics fit a line
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\IfFileExists{mathrsfs.sty}{\usepackage{mathrsfs}}{\let\mathscr\mathcal}
\raggedright\setlength{\parskip}{6pt}\setlength{\lineskip}{5pt}\setlength{\lineskiplimit}{3pt}
\begin{document}
"""


def _digits(whole: int) -> str:
    return str(Decimal(whole))  # `str` refuses long integers


class _Code(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Expr) -> str:
        return _digits(number.p) + ("" if number.q == 1 else f"/{_digits(number.q)}")

    _print_Integer = _print_Rational


class _Text(_Code):
    def _print_Min(self, expression: Expr) -> str:
        return f"{type(expression).__name__.lower()}({self.stringify(expression.args, ', ')})"

    _print_Max = _print_Min

    def _print_Piecewise(self, expression: Expr) -> str:
        *cases, (last, where) = expression.args
        parts = [f"{self._print(value)} if {self._print(test)}" for value, test in cases]
        parts.append(self._print(last) + (" otherwise" if where.is_Atom else f" if {self._print(where)}"))
        return "{" + "; ".join(parts) + "}"

    def _print_Infinity(self, _: Expr) -> str:
        return "unbounded"


def code(expression: Expr | None) -> str | None:
    """In sympy's spelling, for JSON."""
    return None if expression is None else str(_Code().doprint(expression))


def text(expression: Expr) -> str:
    return str(_Text().doprint(expression))


def word(name: str) -> str:
    """A name in upright letters, in math mode, so that "beta" is never β."""
    parts = []
    for simple, run in groupby(name, lambda c: c.isascii() and (c.isalnum() or c == "_")):
        part = escape.latex("".join(run))
        parts.append(rf"\mathrm{{{part}}}" if simple else rf"\text{{{part}}}")
    return "".join(parts)


def notation(model: Model, names: Iterable[str]) -> dict[str, str]:
    """The paper's symbol for each quantity, and for each of these names of the model."""
    modes = [word(mode) for mode in model.mode_names]
    symbols = {
        name: _QUANTITIES[q.family] % {"cell": (q.cell or 0) + 1, "mode": modes[q.mode or 0]}
        for name, q in catalogue(model).items()
    }
    entries = {name: _entry_notation(model, name) for name in names}
    return symbols | {as_quantity(name): symbol for name, symbol in symbols.items()} | entries


def as_quantity(name: str) -> str:
    """The key of a quantity's symbol in `notation`, even if a parameter has the same name."""
    return f"quantity {name}"


def _entry_notation(model: Model, name: str) -> str:
    if name in template_of(model).parameters:
        return word(name)
    if (match := re.fullmatch(r"(\w+)_(\d+)(?:\[(.*)\])?", name, re.DOTALL)) and match[1] in _FIELDS:
        return _FIELDS[match[1]] % match[2] + ("" if match[3] is None else f"^{{{word(match[3])}}}")
    if pair := template_of(model).transition(name):
        return rf"\lambda_{{{','.join(word(model.mode_names[i]) for i in pair)}}}"
    return word(name)


def _width(latex: str) -> int:
    """A rough count of glyphs."""
    return len(
        re.sub(r"\\(?:mathrm|text|left|right|frac)|[{}\s_^]", "", re.sub(r"\\[a-zA-Z]{6,}", "x", latex))
    )


class _Latex(LatexPrinter):  # type: ignore[misc]
    """What is wider than a line is written without the boxes that TeX cannot break."""

    def __init__(self, symbols: Mapping[str, str]) -> None:
        super().__init__({"mul_symbol": r"\,"})
        self._symbols = symbols

    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        return self._symbols[symbol.name]

    def _print_Rational(self, number: Expr) -> str:
        top, bottom = (
            r"\allowbreak ".join(re.findall(r"\d{1,40}", _digits(whole))) for whole in (number.p, number.q)
        )
        sign = "-" if number.p < 0 else ""
        return sign + (top if number.q == 1 else self._fraction(top, bottom))

    def _print_Mul(self, product: Expr) -> str:
        number, factors = product.as_coeff_mul()
        above = [] if abs(number.p) == 1 else [Integer(abs(number.p))]
        below = [] if number.q == 1 else [Integer(number.q)]
        for factor in factors:
            inverse = factor.is_Pow and factor.exp < 0
            (below if inverse else above).append(1 / factor if inverse else factor)
        sign = "-" if number < 0 else ""
        if not below:
            return sign + self._product(above, alone=False)
        return sign + self._fraction(self._product(above, alone=True), self._product(below, alone=True))

    def _print_Pow(self, power: Expr) -> str:
        if power.exp < 0:
            return self._fraction("1", self._print(1 / power))
        base: str = self._print(power.base)
        simple = power.base.is_Symbol and "^" not in base
        return f"{base if simple else _bracketed(base)}^{{{power.exp}}}"

    def _print_Min(self, expression: Expr) -> str:
        inside = r",\allowbreak\ ".join(map(self._print, expression.args))
        return rf"\{type(expression).__name__.lower()}" + _bracketed(inside, r"\{", r"\}")

    _print_Max = _print_Min

    def _print_Piecewise(self, expression: Expr) -> str:
        rows = [
            (self._print(value), r"\text{otherwise}" if test.is_Atom else r"\text{if }" + self._print(test))
            for value, test in expression.args
        ]
        if sum(max(map(_width, column)) for column in zip(*rows)) <= _LINE:
            return (
                r"\begin{cases}" + r"\\ ".join(rf"\displaystyle {a} & {b}" for a, b in rows) + r"\end{cases}"
            )
        return _bracketed(r";\allowbreak\quad ".join(rf"{a}\ {b}" for a, b in rows), r"\{", r"\}")

    def _product(self, factors: Sequence[Expr], *, alone: bool) -> str:
        if alone and len(factors) == 1:
            return str(self._print(factors[0]))
        ordered = sorted(factors, key=lambda factor: (not factor.is_Number, not factor.is_Symbol))
        parts = [
            _bracketed(self._print(f)) if f.is_Add or f.is_Piecewise else self._print(f) for f in ordered
        ]
        return (r"\," if _width("".join(parts)) <= _LINE else r"\,\allowbreak ").join(parts) or "1"

    def _fraction(self, top: str, bottom: str) -> str:
        if max(_width(top), _width(bottom)) <= _LINE:
            return rf"\frac{{{top}}}{{{bottom}}}"
        return rf"{_bracketed(top)}\big/\allowbreak{_bracketed(bottom)}"


def _bracketed(inside: str, opening: str = "(", closing: str = ")") -> str:
    left, right = (r"\left", r"\right") if _width(inside) <= _LINE else (r"\Bigl", r"\Bigr")
    return f"{left}{opening}{inside}{right}{closing}"


def latex(expression: Expr, symbols: Mapping[str, str]) -> str:
    return str(_Latex(symbols).doprint(expression))


# A page is a list of paragraphs: plain text, indented if it starts with a space, and then mathematics.
Page = Sequence[tuple[str, Sequence[str]]]


def latex_body(page: Page) -> str:
    def paragraph(words: str, maths: Sequence[str]) -> str:
        start = r"\hangindent=4em\hspace*{2em}" if words.startswith(" ") else r"\medskip\hangindent=4em"
        pieces = r",\quad ".join(rf"$\displaystyle {m}$" for m in maths)
        return rf"\noindent{start} {escape.latex(words.strip())}" + (rf"\enspace {pieces}" if pieces else "")

    return "\n\n".join(paragraph(*entry) for entry in page)


def latex_document(page: Page) -> str:
    return f"{_PREAMBLE}\n{latex_body(page)}\n\n\\end{{document}}"


def notebook_html(page: Page) -> str:
    def paragraph(words: str, maths: Sequence[str]) -> str:
        # The spans keep MathJax from reading mathematics into a name.
        words = re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(escape.terminal(words)))
        pieces = ", &emsp;".join(rf"\(\displaystyle {html.escape(_for_mathjax(m))}\)" for m in maths)
        style = ' style="margin-left: 2em"' if words.startswith(" ") else ""
        return f"<p{style}>{words.strip()} {pieces}</p>"

    return "<div>" + "".join(paragraph(*entry) for entry in page) + "</div>"


def notebook_latex(maths: Iterable[str]) -> str:
    return r"$$\begin{aligned}" + r"\\ ".join(f"& {_for_mathjax(m)}" for m in maths) + r"\end{aligned}$$"


def _for_mathjax(maths: str) -> str:
    return maths.replace(r"\allowbreak", "")
