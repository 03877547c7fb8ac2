"""Formulas and exact one-sided derivatives, read off one recorded run of the theory's formulas."""
