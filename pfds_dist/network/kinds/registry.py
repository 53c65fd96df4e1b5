"""The kinds of network. A new one is a module beside this one, and an entry here."""

from collections.abc import Mapping
from typing import Any

from pfds_dist.network.kinds.directed import DIRECTED
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.kinds.two_mode import TWO_MODE
from pfds_dist.network.kinds.undirected import UNDIRECTED

DEFAULT, SWITCHED = UNDIRECTED, (DIRECTED, TWO_MODE)


def kind_of(switches: Mapping[str, Any]) -> Kind:
    """The kind that options, a stored record or a network's attributes select."""
    return next((kind for kind in SWITCHED if switches.get(kind.switch)), DEFAULT)


def switches_of(kind: Kind) -> dict[str, Any]:
    """The reverse of `kind_of`."""
    return {other.switch: other is kind for other in SWITCHED}
