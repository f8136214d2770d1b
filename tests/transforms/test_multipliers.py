import pytest

from engine.cost.charges import total
from tests.projects import small, solved


def test_multipliers_scale_the_plan_but_not_the_field_record(tmp_path):
    settings = (
        "[scenarios.surge.multipliers]\noperating_hours = 1.2\nfailure_rates = 2\nprices = 1.5\ntransport_times = 3"
    )
    small(tmp_path, failures="date,item_id,quantity\n2025-01-05,VALVE,4\n", settings=settings)
    calm, surge = (solved(tmp_path, at).outcome for at in (0, 1))
    for element, factor in (("hardware", 1.5), ("on_equipment_repair", 2.4), ("replacements", 3.6)):
        assert total(surge.ledger[element], surge.plan.parameters.study) == pytest.approx(
            factor * total(calm.ledger[element], calm.plan.parameters.study)
        )
    assert surge.plan.load[-1] == pytest.approx(2.4 * 3 * calm.plan.load[-1])
