"""The stated limits on input. Each is far above real use, and is tested before the work it bounds."""

MAX_CELLS = 10_000
MAX_MODES = 1_024
MAX_DIGITS = 10_000  # of a number as written, and of any value that an expression computes
MAX_EXPONENT = 1_000  # after the "e" of a number, or after "**"
MAX_NESTING = 100  # of brackets and operations within each other; a flat sum is not nested
MAX_EXPRESSION_LENGTH = 25_000  # characters, not counting spaces
MAX_FILE_BYTES = 16 * 2**20  # of a text file, and of each sheet that is read from a workbook, unpacked
MAX_SHARED_TEXT_BYTES = 128 * 2**20  # of the text that all of a workbook's sheets share, as far as it is read
MAX_ROWS = 50_000  # of a table, blank ones included
MAX_COLUMNS = 1_000  # of a table
MAX_ENTRIES = 1_000_000  # of a table
MAX_PERIODS = 1_440  # of a day: one for each minute
MAX_FACTORS = 366  # of a day: one for each day of a year
