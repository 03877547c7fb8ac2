"""A verdict or a limit at each point of a grid of parameters."""
