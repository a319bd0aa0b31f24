import pytest
from hypothesis import settings

from support import shall

collect_ignore = ["samples"]  # its features belong to an extension

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker makes the runs below, for all the tests that read them."""
    for item in items:
        if "model_runs" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("model runs"))


@pytest.fixture(scope="session")
def model_runs(tmp_path_factory):
    """The whole suite on the model: each edition's results folder and finished process."""
    runs = {}
    for edition in ("draft", "published"):
        folder = tmp_path_factory.mktemp(edition)
        runs[edition] = folder, shall("run", "--edition", edition, "--out", folder, fresh=True)
    return runs
