"""Searches for proofs. Floats guide them; every result passes through the checker."""
