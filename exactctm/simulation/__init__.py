"""Sample paths and long-run estimates in floating point, and trajectories with a proved error bound."""
