"""Where the figures came from."""

from data_contracts.issues import ERROR, WARNING
from data_contracts.schema import (
    FRACTION,
    PRESENT_VALUE,
    Column,
    Kind,
    Table,
    category,
    day,
    flag,
    identifier,
    integer,
    number,
    text,
)
from data_contracts.shared_columns import SCENARIO

FORMAT_VERSION = 1
RUN_ID = integer("run_id", "number", "Counts the project's published runs from 1.")

RUNS = Table(
    "runs",
    "The published runs that are kept. The one with the highest `run_id` made the tables in `main`.",
    key=("run_id",),
    columns=(
        RUN_ID,
        Column("finished_at", Kind.TIMESTAMP, "When it was published.", "UTC"),
        Column("started_at", Kind.TIMESTAMP, "When it began.", "UTC"),
        text("product_version", "The version of fleetcost that made it."),
        integer("format_version", "number", "The version of the warehouse's layout."),
        text("study_name", "The setting `study.name`."),
        text("currency", "The setting `study.currency`, or else the currency that the files show."),
        day("as_of", "The day whose prices and rates the baseline used."),
        day("field_data_to", "The last day of the field data that counted."),
        text("settings", "The text of `fleetcost.toml`."),
    ),
)

INPUT_FILES = Table(
    "input_files",
    "Every file or sheet read. Rows read always equal rows used plus rows set aside.",
    kept_in_history=True,
    columns=(
        text("table_name", "The input table that it fed."),
        text("file", "Its path in the project, with any sheet in brackets."),
        text("sha256", "The hash of the file's bytes."),
        integer("rows_read", "rows", "Records below the header, apart from those left out on purpose."),
        integer("rows_used", "rows", "Rows that reached the model."),
        integer("rows_set_aside", "rows", "Rows that did not. `data_issues` says why."),
        integer("rows_left_out", "rows", "Further rows, which a source's settings left out on purpose."),
    ),
)

DATA_ISSUES = Table(
    "data_issues",
    "Rows set aside, and anything legal but suspect.",
    columns=(
        category("severity", "`error` is a bad record; `warning` is anything else.", (ERROR, WARNING)),
        text("table_name", "The input table."),
        text("file", "The file's path in the project, with any sheet in brackets."),
        integer("row_number", "rows", "The sheet's row or the text file's line, counting from 1 at the very top."),
        text("column_name", "The column."),
        text("value", "What the cell held."),
        text("message", "What is wrong, and what to do."),
        flag("set_aside", "Whether the row was left out."),
        flag("minor", "Whether it is unlikely to bear on any figure. The table has these last."),
    ),
)

ASSUMPTIONS = Table(
    "assumptions",
    "Each default that the run relied on, and its effect: the result with it, less the result with `compared_with`. "
    "The repair levels stay as they are, and so does the stock unless the policy is `backorder_limit`.",
    columns=(
        text("name", "The setting, or the table and column."),
        text("value", "What was assumed."),
        text("unit", "Its unit."),
        integer("rows_affected", "rows", "For a column: how many rows left it empty."),
        text("message", "What it means."),
        text(
            "compared_with",
            "The value that adds nothing, or a modest one if that is the default; NULL with none to try.",
        ),
        number("cost_effect", PRESENT_VALUE, "What the default adds to the life-cycle cost."),
        number("availability_effect", FRACTION, "What it adds to the availability."),
        identifier("scenario", "Where that was measured: the first scenario that relies on it."),
    ),
)

CAUTION_KINDS = (
    "records_unused",
    "file_not_read",
    "count_not_read",
    "column_not_read",
    "running_totals",
    "records_repeated",
    "usage_incomplete",
    "period_unclear",
    "exposure_unclear",
    "period_without_failures",
    "site_without_failures",
    "usage_unlike_plan",
    "records_start_late",
    "fleet_changes",
    "job_records_unclear",
    "item_not_in_log",
    "rate_implausible",
    "poor_track_record",
    "recorded_cost_unlike_item",
    "recorded_cost_held",
    "free_repair",
    "no_repair_data",
    "repair_exceeds_turnaround",
    "hours_exceed_availability",
    "far_below_target",
    "scheduled_removals_unclear",
    "down_time_unpriced",
    "target_missed",
    "cannot_be_bought",
    "batch_exceeds_stock",
    "availability_approximate",
)

CAUTIONS = Table(
    "cautions",
    "The few things that put a headline figure in doubt. A sound project has none.",
    columns=(
        category("kind", "What is in doubt.", CAUTION_KINDS),
        text("message", "What is wrong, and what to do."),
        identifier("scenario", "NULL if it holds in every scenario."),
    ),
)

SCENARIO_SETTINGS = Table(
    "scenario_settings",
    "The value of every model setting in every scenario.",
    key=("scenario", "setting"),
    columns=(
        SCENARIO,
        text("setting", "The setting's full name."),
        text("value", "Its value; NULL if unset."),
        category("source", "Where the value came from.", ("default", "settings", "scenario")),
    ),
)
