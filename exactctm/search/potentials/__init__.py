"""Proofs by potentials: an `attempt` makes a `mesh` and a linear `programme`, and calls the `solvers`."""
