import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from checker import write_instance
from tests.instances import small

os.environ["MRP_STRICT"] = "1"  # a run does not outlive a part's failure here
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the test processes, which have a core each
os.environ.pop("PYTHONUNBUFFERED", None)  # the commands buffer their output, as they do for users
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # and they start from cached bytecode
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def files(tmp_path):
    """The model and the original of `small()`, as files."""
    paths = tmp_path / "model_small.txt", tmp_path / "assignment_small.txt"
    write_instance(small(), *paths)
    return paths


@pytest.fixture(scope="session")
def compiled():
    from mrp_suite.solving.targets import TARGETS, get_ready

    get_ready(TARGETS)
    gc.freeze()  # or each full collection would go through all that numba has loaded


@pytest.fixture(autouse=True)
def compiled_unless_of_the_checker(request):
    if request.path.parent.name != "test_checker":
        request.getfixturevalue("compiled")


@pytest.fixture
def table(tmp_path):
    """Saves a table of results."""

    def saved(text):
        (tmp_path / "table").write_text(text)
        return tmp_path / "table"

    return saved
