"""The stated limits on input. Each is far above real use, and is tested before the work it bounds."""

MAX_CELLS = 10_000
MAX_MODES = 1_024
MAX_DIGITS = 10_000  # of a number as written, and of any value that an expression computes
MAX_EXPONENT = 1_000  # after the "e" of a number, or after "**"
MAX_NESTING = 100  # of operations in one expression
MAX_EXPRESSION_LENGTH = 25_000  # characters
MAX_FILE_BYTES = 16 * 2**20  # of a file, and of a workbook once unpacked
MAX_ROWS = 50_000  # of a table, blank ones included
MAX_COLUMNS = 1_000  # of a table
MAX_ENTRIES = 1_000_000  # of a table, or of all the sheets of a workbook
