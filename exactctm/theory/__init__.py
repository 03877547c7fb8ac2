"""The paper's formulas, each written once for rationals, floats, derivatives and symbols."""
