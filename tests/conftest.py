import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which are not ours to ship."""
    if not os.environ.get("PFDS_DATA"):
        pytest.skip("set PFDS_DATA to the folder of real networks")
    return Path(os.environ["PFDS_DATA"]).resolve()
