"""The sizes past which input is refused."""

MIB = 2**20

MAX_LINE = MIB
"""Bytes in a row of a table, in a JSON record, in one number, or above the first number."""
MAX_COLUMNS = 16_384
MAX_NESTING = 8
"""Levels of JSON arrays and objects."""
MAX_GAP = 16 * MIB
"""Bytes of comments and empty rows between two values."""
MAX_WHOLE = 256 * MIB
"""Bytes of what cannot be streamed: a workbook unpacked, a JSON object, a column-major array."""
MAX_SHEET_ROWS = 2**20
MAX_COUNTED = 2**22
"""Cells in a table of counts."""
MAX_COUNTS_TEXT = 32 * MIB
