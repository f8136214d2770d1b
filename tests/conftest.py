import gc
import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from pipelines.cli import OBJECTS_BETWEEN_COLLECTIONS
from pipelines.commands.create import init
from tests.projects import SIX_BASES, run

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


@pytest.fixture(scope="session", autouse=True)
def _own_surroundings(tmp_path_factory):
    """The key that signs a project's cache is kept out of the user's home, and their webhook is told nothing."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("FLEETCOST_WEBHOOK_URL", raising=False)
        yield


@pytest.fixture(scope="session")
def six_bases(tmp_path_factory):
    """A published project. Copy it before changing it."""
    return run(shutil.copytree(SIX_BASES, tmp_path_factory.mktemp("published") / "six-bases"))


def published_example(tmp_path_factory, name):
    """Run by whichever of pytest's workers needs it first, and copied by each."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with FileLock(shared / f"{name}.lock"):
        if not (shared / name / "warehouse.duckdb").exists():
            shutil.rmtree(shared / name, ignore_errors=True)
            init(shared / name, name, excel=False)
            run(shared / name)
    return shutil.copytree(shared / name, tmp_path_factory.mktemp("published") / name)


@pytest.fixture(scope="session")
def satcom(tmp_path_factory):
    return published_example(tmp_path_factory, "satcom")


@pytest.fixture(scope="session")
def trams(tmp_path_factory):
    return published_example(tmp_path_factory, "trams")
