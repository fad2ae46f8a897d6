import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of recorded data and of other programs' results."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("CRUSTFLOW_DATA", default))
    if not folder.is_dir():
        pytest.skip(f"no reference data at {folder}; set CRUSTFLOW_DATA")
    return folder.resolve()


def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in getattr(item, "fixturenames", ()):
            item.add_marker("recorded")
