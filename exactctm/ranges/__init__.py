"""One verdict for every value of some parameters."""
