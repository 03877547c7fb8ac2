"""Exact numbers, expressions, the corridor, the mode chain, the dynamics, and file readers."""
