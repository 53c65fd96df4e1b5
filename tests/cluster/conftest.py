import pytest

from tests.processes import pfds

# Some seconds of one core, in forty chain tasks.
JOB = (
    "generate:powerlaw,links=20000",
    "--samples",
    600,
    "--seed",
    1,
    "--gap",
    20,
    "--burn-in",
    10,
    "--chains",
    40,
)


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    store = tmp_path_factory.mktemp("undisturbed")
    pfds("run", *JOB, "-o", store)
    return store
