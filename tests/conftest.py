import pytest
from hypothesis import settings

from support import shall

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def model_runs(tmp_path_factory):
    """The whole suite on the model: each edition's results folder and finished process."""
    runs = {}
    for edition in ("draft", "published"):
        folder = tmp_path_factory.mktemp(edition)
        runs[edition] = folder, shall("run", "--edition", edition, "--out", folder)
    return runs
