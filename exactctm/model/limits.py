"""The stated limits on input. Each is far above real use, and is tested before the work it bounds."""

MAX_CELLS = 10_000
MAX_MODES = 1_024
MAX_DIGITS = 10_000  # of a number as written, and of any value that an expression computes
MAX_EXPONENT = 1_000  # after the "e" of a number, or after "**"
MAX_NESTING = 100  # of operations in one expression
MAX_EXPRESSION_LENGTH = 25_000  # characters
