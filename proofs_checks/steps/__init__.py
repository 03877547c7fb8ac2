"""One module for each step. Each has `obligations()`, and a docstring that says how they add up."""
