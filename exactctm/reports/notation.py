"""The paper's symbols, in LaTeX, for the quantities and for the names of a model."""

import re
from itertools import groupby

from exactctm.model.access import template_of
from exactctm.model.corridor import Model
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
}


def quantity_symbol(name: str) -> str:
    """For a quantity, or for a `part[1]` of a formula in steps."""
    stem, cell, label = name_parts(name)
    if stem == "part":
        return f"u_{{{label}}}"
    return _QUANTITIES[stem] % {"cell": cell, "mode": word(label or "")}


def entry_symbol(model: Model, name: str) -> str:
    """For a name that `Model.with_values` takes."""
    template = template_of(model)
    stem, cell, label = name_parts(name)
    if name in template.parameters:
        return word(name)
    if cell and stem in _FIELDS:
        return f"{_FIELDS[stem]}_{{{cell}}}" + ("" if label is None else f"^{{{word(label)}}}")
    if pair := template.transition(name):
        return rf"\lambda_{{{','.join(word(model.mode_names[i]) for i in pair)}}}"
    if label and not cell:
        return f"{_INCIDENT_VALUES.get(stem, word(stem))}_{{{word(label)}}}"
    return word(name)


def word(name: str) -> str:
    """A name in upright letters, in math mode, so that "beta" is never β."""
    parts = []
    for simple, run in groupby(name, lambda c: bool(re.fullmatch(r"\w", c, re.ASCII))):
        part = escape.latex("".join(run))
        parts.append(rf"\mathrm{{{part}}}" if simple else rf"\text{{{part}}}")
    return "".join(parts)
