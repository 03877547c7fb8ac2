"""The published results of Jin and Amin, each recomputed and compared with what is printed."""
