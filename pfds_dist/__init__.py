"""Which features of a network do its degrees alone explain?

>>> import pfds_dist as pfds
>>> result = pfds.run("example:karate", samples=200, seed=1, statistics=["triangles"])
>>> float(result.summary["observed"][0])
45.0
"""

import importlib
from typing import TYPE_CHECKING, Any

from pfds_dist._version import __version__
from pfds_dist.errors import InputError, PfdsError, RunError, StoreError

if TYPE_CHECKING:
    from pfds_dist import analytic, figures
    from pfds_dist.api.links import links
    from pfds_dist.api.merging import merge
    from pfds_dist.api.pairs import pairs
    from pfds_dist.api.result import Result, open_result
    from pfds_dist.api.running import run
    from pfds_dist.api.surrogates import surrogates
    from pfds_dist.network.graph import Network
    from pfds_dist.readers.reading import read_network

__all__ = [
    "InputError",
    "Network",
    "PfdsError",
    "Result",
    "RunError",
    "StoreError",
    "__version__",
    "analytic",
    "figures",
    "links",
    "merge",
    "open_result",
    "pairs",
    "read_network",
    "run",
    "surrogates",
]

# Imported on first use, so that the command line starts without Numba and Dask.
_HOMES = {
    "links": "api.links",
    "merge": "api.merging",
    "pairs": "api.pairs",
    "run": "api.running",
    "surrogates": "api.surrogates",
    **dict.fromkeys(("Result", "open_result"), "api.result"),
    "Network": "network.graph",
    "read_network": "readers.reading",
}


def __getattr__(name: str) -> Any:
    if name in ("analytic", "figures"):
        return importlib.import_module(f"pfds_dist.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"pfds_dist.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'pfds_dist' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
