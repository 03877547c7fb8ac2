"""Proofs by closed-form theorems, which need no solver."""
