"""From running totals to use by period, with typing slips and resets caught."""

import polars as pl

from data_contracts import meters
from data_contracts.issues import WARNING
from transforms.frames import FILE, ROW, as_text, row_issues
from transforms.validation.draft import Draft

_TABLE = "meter_readings"
_KM_PER_MILE = 1.609344
_WORDS = (
    (r"km|kilomet", "km", 1.0),
    (r"miles?\b|\bmi\b|^odom.m$", "km", _KM_PER_MILE),
    (r"hour|hrs?\b|\bh\b|^fh$|^std$|stunden", "operating_hours", 1.0),
    (r"\bmin(ute)?s?\b", "operating_hours", 1 / 60),
    (r"cyc|^fc$|landing|starts", "cycles", 1.0),
)
"""A pattern in `meter`, the column that it means, and the size of its unit there."""
_DISTANCE_OF_NO_UNIT = r"odo|mileage|distance"
_MOST_HOURS_A_DAY = 24
_TIMES_THE_USUAL = 10
"""A slipped digit multiplies a total by ten, and so a period's use by far more. A busy spell does not."""
_TIMES_FROM_NOUGHT = 3
"""A first reading of 0 is often a blank in disguise, so less is enough to doubt it."""
_SLIP_PASSES = 3
_DATE, _TOTAL = pl.col("date"), pl.col("total")


def name_meters(draft: Draft) -> None:
    """Move each `reading` to the column of its meter."""
    word, reading = pl.col("meter").str.to_lowercase().str.replace_all("_", " "), pl.col("reading")
    if draft[_TABLE]["reading"].count():
        planned = draft["deployments"].group_by("system_id").agg(pl.col(meters.PLANNED).count() > 0).drop_nulls()
        single = planned.filter(pl.sum_horizontal(meters.PLANNED) == 1)
        only = single.select(
            pl.coalesce(pl.when(each.planned).then(pl.lit(each.name)) for each in meters.METERS)
        ).to_series()
        word = word.fill_null(
            pl.col("system_id").replace_strict(single["system_id"], only, default=None, return_dtype=pl.String)
        )
        column, size = (
            pl.coalesce(pl.when(word.str.contains(each[0])).then(pl.lit(each[at])) for each in _WORDS) for at in (1, 2)
        )
        unclear = reading.is_not_null() & column.is_null()
        others = draft.drop(_TABLE, unclear & ~word.str.contains(_DISTANCE_OF_NO_UNIT))
        message = pl.format("'{}' is not a meter of hours, distance or cycles, so the reading is not used.", "meter")
        draft.notes.append(
            row_issues(others, _TABLE, "meter", message, WARNING, set_aside=True, minor=draft[_TABLE].height > 0)
        )
        message = pl.lit(
            "It must say hours, km, miles or cycles. A source can rename it with values.meter, or supply it with fill.meter."
        )
        draft.flag(_TABLE, "meter", "unit", unclear, message)
        twins = column.is_not_null() & (word.n_unique().over("asset_id", column) > 1)
        draft.flag(
            _TABLE, "meter", "twins", twins, "The asset has two meters of this kind. Choose one, with a source's keep."
        )
        draft.fill(
            _TABLE, **{name: pl.coalesce(name, pl.when(column == name).then(reading * size)) for name in meters.USED}
        )
    draft.flag(_TABLE, "reading", "needed", pl.coalesce(*meters.USED, reading).is_null(), "The row holds no reading.")


def _is_plausible(earlier: int, later: int) -> pl.Expr:
    """Whether the meter could have gone from one reading to another, each given by its offset from the row. Null past an end."""

    def gap(column: pl.Expr) -> pl.Expr:
        return (column.shift(-later) - column.shift(-earlier)).over("asset_id")

    # Readings carry no time of day, so up to a day more may lie between two.
    return gap(_TOTAL).is_between(0, pl.col("most_a_day") * (gap(_DATE).dt.total_days() + 1))


def _series(readings: pl.DataFrame, meter: str) -> pl.DataFrame:
    """Each asset's totals in order. Of several on one day, the last read counts."""
    rows = (
        readings.drop_nulls(meter)
        .unique(["asset_id", "date"], keep="last", maintain_order=True)
        .sort("asset_id", "date")
    )
    a_day = (pl.col(meter).diff() / _DATE.diff().dt.total_days()).over("asset_id")
    rows = rows.with_columns(total=meter, a_day=pl.when(a_day > 0).then(a_day))
    by_asset, by_system = (pl.col("a_day").quantile(0.5, "lower").over(each) for each in ("asset_id", "system_id"))
    # An asset's own pace is evidence only once it has enough steps for one slip not to set it.
    usual = pl.max_horizontal(by_system, pl.when(pl.col("a_day").count().over("asset_id") > 2).then(by_asset))
    most = pl.lit(float(_MOST_HOURS_A_DAY)) if meter == "operating_hours" else _TIMES_THE_USUAL * usual.fill_null(0)
    first_pace = pl.col("a_day").shift(-1).over("asset_id")
    is_placeholder = pl.col("asset_id").is_first_distinct() & (_TOTAL == 0) & (first_pace > _TIMES_FROM_NOUGHT * usual)
    return rows.with_columns(most_a_day=most, is_placeholder=is_placeholder.fill_null(False))


def _periods(rows: pl.DataFrame, meter: str) -> tuple[pl.DataFrame, list[pl.DataFrame], pl.DataFrame]:
    """Usage rows, warnings, and the readings that count."""
    issues = []
    for _ in range(_SLIP_PASSES):
        slip = (_is_plausible(-1, 1) & ~(_is_plausible(-1, 0) & _is_plausible(0, 1))).fill_null(False)
        rows = rows.with_columns(slip=slip | pl.col("is_placeholder"))
        message = pl.format(
            "{} is out of line with the readings either side, so it is taken as a slip.", as_text(rows, meter)
        )
        issues.append(row_issues(rows.filter("slip"), _TABLE, meter, message, WARNING, set_aside=True))
        rows = rows.filter(~pl.col("slip"))
    steps = rows.with_columns(
        sound=_is_plausible(-1, 0),
        opens=~_is_plausible(-2, -1).fill_null(False),
        before=_TOTAL.shift().over("asset_id"),
        since=_DATE.shift().over("asset_id"),
    )
    what = (
        pl.when(pl.col("before") > _TOTAL)
        .then(pl.lit("went back, as when it is reset"))
        .otherwise(pl.lit("rose by more than can be run"))
    )
    message = pl.format(
        "The meter of {} {}: from {} on {} to {}. Its use between those days is taken as unknown.",
        "asset_id", what, as_text(steps, "before"), "since", as_text(steps, meter),
    )  # fmt: skip
    issues.append(row_issues(steps.filter(~pl.col("sound")), _TABLE, meter, message, WARNING))
    usage = steps.filter("sound").select(
        "asset_id", "site_id", "system_id", FILE, ROW, (_TOTAL - pl.col("before")).alias(meter),
        period_start=pl.col("since") + pl.duration(days=(~pl.col("opens")).cast(pl.Int64)), period_end=_DATE,
    )  # fmt: skip
    return usage, issues, rows


def usage_from(readings: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, list[pl.DataFrame]]:
    """The readings that count, the usage that they show, and an issue for each that is doubtful."""
    readings = readings.with_row_index("order")
    series = [_series(readings, meter) for meter in meters.USED]
    usage, issues, counted = zip(*map(_periods, series, meters.USED), strict=True)

    def among(frames: list[pl.DataFrame]) -> pl.Expr:
        return pl.col("order").is_in(pl.concat(each["order"] for each in frames).implode())

    message = "The asset has a later reading for that day, which is the one that counts."
    repeats = row_issues(readings.filter(~among(series)), _TABLE, "date", message, WARNING, set_aside=True, minor=True)
    found = [repeats, *(each for group in issues for each in group)]
    return readings.filter(among(list(counted))).drop("order"), pl.concat(usage, how="diagonal"), found
