import json

import pytest


@pytest.fixture(scope="session")
def reference(data):
    return json.loads((data / "../reference/annotated.json").read_text())


@pytest.fixture
def agrees():
    def check(result, statistic, true):
        """Within four joint standard errors, in the mean and in the spread."""
        row = result.summary.query("model == 'rewiring'").set_index("statistic").loc[statistic]
        noise = (row["se"] ** 2 + true["se"] ** 2) ** 0.5
        assert row["mean"] == pytest.approx(true["mean"], abs=4 * noise), statistic
        assert row["sd"] == pytest.approx(true["sd"], abs=4 * noise), statistic

    return check
