import shutil

import pytest
from hypothesis import HealthCheck, settings

from pipelines.commands.create import init
from tests.projects import SIX_BASES, run

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def six_bases(tmp_path_factory):
    """A published project. Copy it before changing it."""
    return run(shutil.copytree(SIX_BASES, tmp_path_factory.mktemp("published") / "six-bases"))


@pytest.fixture(scope="session")
def satcom(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "satcom"
    init(folder, "satcom", excel=False)
    return run(folder)
