"""Exact numbers, expressions, the road, its modes and its incidents. No files, and no prose."""
