"""What columns are usually called."""

import re
from collections.abc import Sequence

# Best first: BioGRID has several pairs of columns, and its official symbols are the usual choice.
_PAIRS = [
    pair.split("/")
    for pair in """source/target officialsymbolinteractora/officialsymbolinteractorb from/to
    src/dst src/dest src/tgt src/trg src/target source/destination source/dest sourceid/targetid
    sourcenode/targetnode fromid/toid fromnode/tonode fromnodeid/tonodeid startid/endid pre/post
    presynaptic/postsynaptic regulator/target tf/target origin/destination origin/dest bait/prey
    prey/predator prey/consumer resource/consumer sender/receiver sender/recipient ego/alter
    parent/child citing/cited follower/followee tail/head row/col row/column start/end u/v i/j
    """.split()  # noqa: SIM905
]
_NUMBERED = re.compile(
    r"(.*(?:node|vertex|protein|gene|id|interactor|name|actor|author|user|person|species|neuron"
    r"|character|item|symbol|partner|var)|[vx])(1|a)(id|name|symbol)?"
)
WEIGHTS = (
    "weight",
    "weights",
    "combinedscore",
    "score",
    "value",
    "synapses",
    "count",
    "strength",
    "w",
)
NO_NODES = (
    *WEIGHTS,
    *("type", "kind", "relation", "interaction", "sign", "date", "time", "timestamp", "year"),
    *("rating", "amount", "abundance", "frequency", "freq"),
)
ROW_NUMBERS = ("", "unnamed0", "index", "id", "row", "rowid", "no", "nr", "n", "edgeid", "x")
NODE_WORDS = {name for pair in _PAIRS for name in pair if len(name) > 1} | {
    *("node", "vertex", "protein", "gene", "name", "id", "user", "friend", "person", "neighbor"),
    *("neighbour", "partner", "author", "paper", "actor", "movie", "item", "plant", "pollinator"),
}
_MODE_WORDS = NODE_WORDS | {
    *("event", "site", "species", "island", "host", "parasite", "animal", "sample", "patient"),
    *("tumor", "tumour", "pathway", "drug", "disease", "country", "product", "customer", "film"),
    *("company", "firm", "director", "member", "group", "student", "course", "document", "term"),
}


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def names_nodes(name: str) -> bool:
    """Whether a column of nodes is often called so, as in "site", "Genes" or "user_id"."""
    key = plain(name)
    return key in _MODE_WORDS or re.sub("(id|name|code|s)$", "", key) in _MODE_WORDS


def named_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The source and target columns, if their names are well known."""
    keys = [plain(name) for name in names[:200]]
    numbered = [
        [key, match[1] + {"1": "2", "a": "b"}[match[2]] + (match[3] or "")]
        for key in keys
        if len(key) < 80 and (match := _NUMBERED.fullmatch(key))
    ]
    for source, target in _PAIRS + numbered:
        if source in keys and target in keys:
            return keys.index(source), keys.index(target)
    return None


def named_weight(names: Sequence[str] | None, pair: Sequence[int]) -> int | None:
    """The column that is named like a weight."""
    keys = [plain(name) for name in names or ()]
    return next((keys.index(n) for n in WEIGHTS if n in keys and keys.index(n) not in pair), None)
