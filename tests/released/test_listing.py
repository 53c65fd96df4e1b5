"""A program written against a release keeps working. A release's listing is never remade."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.released import listing

RELEASED = json.loads(Path(__file__).with_name("412be91.json").read_text())


def test_every_call_still_binds():
    now = listing.calls()
    for name, old in RELEASED["calls"].items():
        positional = [p for p in old if p[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert [p for p in old if p not in now[name]] == [], name
        assert [p for p in now[name] if p not in old and p[2] is None] == [], name


def test_every_name_and_flag_is_still_there():
    # --chains takes auto as well as every integer.
    now = {name.replace("--chains text", "--chains integer") for name in listing.names()}
    assert set(RELEASED["names"]) - now == set()


def test_columns_and_arrays_keep_their_places():
    now = listing.layouts()
    assert {name: now[name][: len(old)] for name, old in RELEASED["layouts"].items()} == RELEASED[
        "layouts"
    ]


@pytest.mark.parametrize("case", listing.CHAINS)
def test_the_same_seed_gives_the_same_samples(case):
    for seed in listing.SEEDS:
        assert listing.samples(case, seed) == RELEASED["samples"][f"{case}; {seed}"]


@pytest.mark.parametrize("kind", RELEASED["numbers"])
def test_sampled_tables_agree_to_twelve_digits(kind):
    now = listing.numbers(kind == "directed")
    for name, old in RELEASED["numbers"][kind].items():
        np.testing.assert_allclose(now[name], old, rtol=1e-12, atol=0, err_msg=name)


def test_a_users_function_is_still_taken_for_the_same():
    if RELEASED["fingerprints"]["python"] != list(sys.version_info[:2]):
        pytest.skip("a function's digest depends on Python's version")
    assert listing.fingerprints() == RELEASED["fingerprints"]
