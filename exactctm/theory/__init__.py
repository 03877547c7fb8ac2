"""The formulas of the theorems, each written once for rationals, floats, derivatives and symbols."""
