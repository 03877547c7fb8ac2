"""The symbols, in LaTeX, for the quantities and for the names of a model.

An *entry* is a name that `Model.with_values` takes. Entries and quantities have the paper's symbols. A user's
own parameter is a *letter* if it is named after one, as `F`, `μ`, `Delta` and `mu_1` are, and is else a
*word* in upright type. A user may choose the symbol of any name.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.arguments import name_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted, suggestion
from exactctm.model.settings import names_meant
from exactctm.reports import escape
from exactctm.symbolic.catalogue import name_parts

_FIELDS = {
    "length": "l",
    "free_flow_speed": "v",
    "wave_speed": "w",
    "jam_density": r"n^{\max}",
    "inflow": "r",
    "mainline_ratio": r"\beta",
    "capacity": "F",
    "meter_rate": "R",
}
_INCIDENT_VALUES = {"rate": r"\lambda", "clearance_rate": r"\kappa"}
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
    "discharge_hat": r"\hat{\mathscr{F}}_{%(mode)s}",
    "sufficient_margin": r"M_{\mathrm{suf}}",
    "spare_capacity": "s_{%(mode)s}",
    "cut_margin": r"\varepsilon",
    "delay_bound": r"\overline{D}",
    "metered_limit": r"r_{\mathrm{met}}",
    "part": "u_{%(mode)s}",  # of a formula in steps
}
_ANY_QUANTITY = re.compile(
    "|".join(re.escape(s % {"cell": "@", "mode": "@"}) for s in _QUANTITIES.values()).replace("@", ".+")
)
# Greek letters by their characters and their names. `lambda` is a keyword, so Python has other spellings.
_LETTERS = (
    escape.GREEK
    | {command[1:]: command for command in escape.GREEK.values() if command[1:].isalpha()}
    | dict.fromkeys(("lam", "lamda", "lmbda"), r"\lambda")
)
_INDEXED = re.compile(r"([^\W\d_]+)(?:_?(\d+)|_(\w*))?")


class Notation:
    """`chosen` maps names to LaTeX, or to plainer names such as "λ". `entries` are those in use."""

    def __init__(
        self, model: Model, chosen: Mapping[str, str] | None = None, entries: Iterable[str] = ()
    ) -> None:
        self._model, self._template = model, template_of(model)
        by_name = {name_of(key): symbol for key, symbol in (chosen or {}).items()}
        self._chosen = {name: self._choice(name, symbol) for name, symbol in by_name.items()}
        names = list(entries)
        self._entries = {name: self.entry(name) for name in names if not self._is_own(name)}
        # Of two parameters that are the same letter, as `μ` and `mu` are, the spelled one stays a word.
        for name in sorted(filter(self._is_own, names), key=str.isascii):
            self._entries[name] = self.entry(name) if self._is_free(_letter(name)) else _spelled_out(name)

    def symbol(self, name: str) -> str:
        """For an entry that is in use, and otherwise for a quantity."""
        return self._entries.get(name) or self.quantity(name)

    def quantity(self, name: str) -> str:
        stem, cell, label = name_parts(name)
        if stem == "delay_bound" and label and name not in self._chosen:  # one of its cases
            return f"{{{self.quantity(stem)}}}_{{{self.word(label)}}}"
        index = label if stem == "part" else self.word(label or "")
        return self._chosen.get(name) or _QUANTITIES[stem] % {"cell": cell, "mode": index}

    def entry(self, name: str) -> str:
        stem, cell, label = name_parts(name)
        if name in self._chosen:
            return self._chosen[name]
        if name in self._template.parameters:
            return _letter(name) or upright(name)
        if cell and stem in _FIELDS:
            return f"{_FIELDS[stem]}_{{{cell}}}" + ("" if label is None else f"^{{{self.word(label)}}}")
        if pair := self._template.transition(name):
            return rf"\lambda_{{{','.join(self.word(self._model.mode_names[i]) for i in pair)}}}"
        if label:
            own = upright(f"{stem}_{cell}") if cell else _INCIDENT_VALUES.get(stem, upright(stem))
            return f"{own}_{{{self.word(label)}}}"
        return upright(name)

    def word(self, name: str) -> str:
        """For the name of a mode or of an incident."""
        return self._chosen.get(name) or upright(name)

    def _is_own(self, name: str) -> bool:
        return name in self._template.parameters and name not in self._chosen

    def _is_free(self, letter: str | None) -> bool:
        taken = (*self._entries.values(), *self._chosen.values())
        return letter is None or not (letter in taken or _ANY_QUANTITY.fullmatch(letter))

    def _choice(self, name: str, symbol: str) -> str:
        template = self._template
        labels = (*template.mode_names, *(one.name for one in (*template.groups, *template.incidents)))
        if not isinstance(name, str) or not isinstance(symbol, str) or not symbol.strip():
            raise InputError(
                f"notation: expected a name and its symbol as text, not {quoted({name: symbol})}"
            )
        if name not in ("normal", *labels) and name_parts(name)[0] not in _QUANTITIES:
            try:
                template.definition(names_meant(template, name)[0])
            except InputError:
                hint = suggestion(name, [*template.definitions, *labels, *_QUANTITIES])
                raise InputError(f"notation: {quoted(name)} is not a name in this model{hint}") from None
        if not _is_balanced(symbol):
            raise InputError(
                f"notation: {quoted(symbol)} is not one symbol: pair its braces, and use no $ or %"
            )
        return _letter(symbol) or "".join(f"{escape.GREEK[c]} " if c in escape.GREEK else c for c in symbol)


def _is_balanced(latex: str) -> bool:
    rest, pairs = re.sub(r"\\.", "", latex), 1
    while pairs:
        rest, pairs = re.subn(r"\{[^{}$%]*\}", "", rest)
    return not re.search(r"[{}$%\\]", rest)


def _letter(name: str) -> str | None:
    r"""The letter that a name stands for, with its index.

    >>> [_letter(name) for name in ("F", "mu_1", "λ_crash", "drop")]
    ['F', '\\mu_{1}', '\\lambda_{\\mathrm{crash}}', None]
    """
    if not (match := _INDEXED.fullmatch(name)):
        return None
    head, number, label = match.groups()
    if head not in _LETTERS and not (len(head) == 1 and head.isascii()):
        return None
    index = number or (label and (_LETTERS.get(label) or upright(label)))
    return _LETTERS.get(head, head) + (f"_{{{index}}}" if index else "")


def _spelled_out(name: str) -> str:
    return upright("".join(escape.spelled(c) if c in escape.GREEK else c for c in name))


def upright(name: str) -> str:
    """A name as a word, in math mode."""
    parts = []
    for simple, run in groupby(name, lambda c: bool(re.fullmatch(r"\w", c, re.ASCII))):
        part = escape.latex("".join(run))
        parts.append(rf"\mathrm{{{part}}}" if simple else rf"\text{{{part}}}")
    return "".join(parts)
