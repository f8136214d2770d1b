"""What wears out, and when to replace it."""

from dashboards.queries.labels import ITEMS, in_words

REPLACEMENT_AGES = f"""
    SELECT item_id, item, {in_words("advice")} AS advice, meter, best_age, current_age, saving, weibull_shape, mean_life,
        planned_cost, failure_cost
    FROM replacement_ages JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario ORDER BY saving DESC NULLS LAST, item_id
"""

FITS = f"""
    SELECT item_id, item, {in_words("verdict")} AS verdict, shape, shape_lower, shape_upper, stated_shape, meter, mean_life,
        failures, survivors, already_old
    FROM weibull_fits JOIN {ITEMS} USING (item_id) ORDER BY shape_lower DESC NULLS LAST, item_id
"""
