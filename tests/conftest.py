import pytest
from hypothesis import HealthCheck, settings

from checker import write_instance
from tests.instances import small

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
    from mrp_suite.cli.compile import compile_all

    compile_all()
