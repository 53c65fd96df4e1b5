"""A task's memory is free when it ends, without waiting for the collector of cycles."""

import gc
import weakref

import pytest

import pfds_dist as pfds
from pfds_dist.api.surrogates import sampling_request, write_surrogates
from pfds_dist.cluster.threads import ThreadExecutor
from pfds_dist.sampling.chain import Chain
from pfds_dist.statistics.batch import Workspace
from pfds_dist.store.folder import Folder

NETWORK = "example:les-miserables"


def sample(path):
    request = sampling_request({"samples": 5, "seed": 1})
    executor = ThreadExecutor(2, False, 0)
    write_surrogates(pfds.read_network(NETWORK), request, "edgelist", Folder(path), executor)


CALLS = {
    "sample": sample,
    "run": lambda _: pfds.run(NETWORK, samples=20, seed=1),
    "constrained": lambda _: pfds.run(NETWORK, samples=20, seed=1, weighted=True, keep="connected"),
    "pairs": lambda _: pfds.pairs("example:southern-women", models="rewiring", samples=20, seed=1),
    "surrogates": lambda _: list(pfds.surrogates(NETWORK, 3, seed=1)),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_no_chain_or_workspace_outlives_its_task(call, monkeypatch, tmp_path):
    call(tmp_path / "first")  # the compiler keeps its callers' frames in cycles of its own
    made = []
    for large in (Chain, Workspace):

        def noting(self, *args, _init=large.__init__, **kwargs):
            made.append(weakref.ref(self))
            _init(self, *args, **kwargs)

        monkeypatch.setattr(large, "__init__", noting)
    gc.disable()
    try:
        call(tmp_path / "second")
        assert len(made) > 2
        assert [ref() for ref in made if ref() is not None] == []
    finally:
        gc.enable()
