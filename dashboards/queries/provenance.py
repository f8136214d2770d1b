"""What the figures rest on."""

from dashboards.queries.labels import setting_value, worded

FILES = """
    SELECT file, table_name, rows_read, rows_used, rows_set_aside, nullif(rows_left_out, 0) AS rows_left_out FROM input_files ORDER BY rowid
"""

ISSUES = """
    SELECT file, row_number, column_name, value, message, set_aside
    FROM data_issues ORDER BY coalesce(minor, false),
        row_number() OVER (PARTITION BY file, column_name, set_aside, minor ORDER BY rowid) > 5, set_aside DESC, rowid
"""
"""The first few of each kind come before the rest of any, so that a thousand alike do not hide another."""
WARNINGS = "SELECT count(*) AS count FROM data_issues WHERE NOT set_aside"

CAUTIONS = "FROM cautions ORDER BY rowid"

_WEIGHT = """greatest(abs(availability_effect),
    abs(cost_effect) / (SELECT nullif(life_cycle_cost, 0) FROM summary WHERE summary.scenario = assumptions.scenario))"""
"""A point of availability counts like 1% of the cost."""

ASSUMPTIONS = f"""
    SELECT name AS assumed, {setting_value("value")} AS value, nullif(unit, '') AS unit, {setting_value("compared_with")} AS compared_with,
        cost_effect, availability_effect, rows_affected, message AS meaning
    FROM assumptions ORDER BY {_WEIGHT} DESC NULLS LAST, rowid
"""
WEIGHTY_DEFAULTS = f"FROM assumptions WHERE scenario = $scenario AND {_WEIGHT} >= 0.01 ORDER BY {_WEIGHT} DESC, rowid"

_ORIGINS = {"settings": "The project's settings", "scenario": "This scenario"}
SETTINGS = f"""
    SELECT setting AS setting_name, {setting_value("value")} AS value, {worded("source", _ORIGINS)} AS origin
    FROM scenario_settings WHERE scenario = $scenario AND source <> 'default' ORDER BY rowid
"""

DICTIONARY = """
    SELECT column_name, data_type, comment AS meaning FROM duckdb_columns()
    WHERE database_name = 'warehouse' AND schema_name || '.' || table_name = $table ORDER BY column_index
"""
