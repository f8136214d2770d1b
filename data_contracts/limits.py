"""Input past these limits is refused before it can use up the machine."""

FILE_BYTES = 2 * 1024**3
UNPACKED_WORKBOOK_BYTES = 1024**3
SETTINGS_BYTES = 1024**2
ROWS_PER_FILE = 50_000_000
COLUMNS = 1_000
"""Counted to the last one that holds anything."""
ROWS_ABOVE_HEADER = 100
STRUCTURE_DEPTH = 50
"""Levels of items below a system."""
QUERY_SECONDS = 120
QUERY_MEGABYTES = 2_000
"""For a source's query, beside twice the size of its files."""
REDUNDANT_UNITS = 1000
"""Of one item in one system, beyond those needed."""
CHANGE_DAYS = 120
"""Days within the life on which the structure or the tasks change."""
COST_LINES = 5_000
UPLOAD_MEGABYTES = 200
"""For a file that is added from the browser."""
KEPT_NAME_LETTERS = 60
