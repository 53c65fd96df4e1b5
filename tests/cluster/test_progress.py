"""The time left, against runs whose true length is known."""

from types import SimpleNamespace

import pytest

from pfds_dist.cluster import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    return clock


def test_a_long_set_up_is_not_taken_for_the_pace(clock):
    bar, estimates = progress.Progress("sampling", {"chain": 1.0}, False), {}
    for step in range(1, 500):
        clock.now = 60.0 + step
        bar.update("chain", step / 500)
        if (left := bar.facts()["seconds_left"]) is not None:
            estimates[500 - step] = left
    assert max(estimates) > 400
    assert list(estimates.values()) == pytest.approx(list(estimates))


def test_tasks_that_end_together_do_not_seem_instant(clock):
    bar = progress.Progress("sums", dict.fromkeys(map(str, range(40)), 1.0), False)
    for task in range(36):
        clock.now = 10 * (task // 4 + 1) + 0.01 * task
        bar.finish(str(task))
        left = bar.facts()["seconds_left"]
        assert left is None if task < 4 else left > 0.5 * (100 - clock.now)
