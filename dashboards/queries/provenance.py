"""What the figures rest on."""

FILES = "SELECT file, table_name, rows_read, rows_used, rows_set_aside FROM input_files ORDER BY rowid"

ISSUES = """
    SELECT file, row_number, column_name, value, message, set_aside
    FROM data_issues ORDER BY set_aside DESC, file, row_number, rowid
"""
WARNINGS = "SELECT count(*) AS count FROM data_issues WHERE NOT set_aside"

ASSUMPTIONS = "SELECT name AS what, value, unit, rows_affected, message AS meaning FROM assumptions ORDER BY rowid"

SETTINGS = "SELECT setting, value, source FROM scenario_settings WHERE scenario = $scenario AND source <> 'default' ORDER BY rowid"

DICTIONARY = """
    SELECT column_name, data_type, comment AS meaning FROM duckdb_columns()
    WHERE database_name = 'warehouse' AND schema_name || '.' || table_name = $table ORDER BY column_index
"""
