import pytest

from tests.laws.faults import FAULTS, ROOT


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_can_still_be_put_back(name):
    fault = FAULTS[name]
    assert (ROOT / fault.file).read_text(encoding="utf-8").count(fault.right) == 1
