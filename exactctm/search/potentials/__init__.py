"""Proofs by potentials: a mesh, a linear programme on it, and its solvers."""
