"""Which row of a table is its header, and which columns hold the links."""

import re
from collections.abc import Sequence

from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import MISSING, is_number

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
_WEIGHTS = (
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
_ROW_NUMBERS = ("", "unnamed0", "index", "id", "row", "rowid", "no", "nr", "n", "edgeid", "x")
_WORDS = {name for pair in _PAIRS for name in pair if len(name) > 1} | {
    *("node", "vertex", "protein", "gene", "name", "id", "user", "friend", "person", "neighbor"),
    *("neighbour", "partner", "author", "paper", "actor", "movie", "item", "plant", "pollinator"),
}


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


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


def looks_like_header(first: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether the first row differs from the others as a header does."""
    if not first[0] and len(first) > 2:
        return True

    def contrast(i: int) -> bool:
        below = [row[i] for row in body if len(row) > i and row[i].lower() not in MISSING]
        word = not is_number(first[i]) and first[i].lower() not in (*MISSING, "inf", "-inf")
        return word and bool(below) and all(map(is_number, below))

    if (contrast(0) and contrast(1)) or any(map(contrast, range(2, min(len(first), 50)))):
        return True
    if list(first) == [str(i) for i in range(len(first))]:  # what pandas calls unnamed columns
        return bool(body) and not any(is_number(field) for row in body for field in row[:2])
    if pair := named_pair(first):
        # Among gene3, gene4, ... the names gene1 and gene2 are nodes.
        stem = plain(first[pair[0]])[:-1]
        others = (plain(row[i]) for row in body if row != first for i in pair if len(row) > i)
        return not stem or not any(re.fullmatch(rf"{stem}(\d+|[a-z])", name) for name in others)
    return {plain(first[0]), plain(first[1])} <= _WORDS


def _find_column(asked: str | int, names: Sequence[str] | None, width: int, reader: Reader) -> int:
    """A column by its name, in any letter case, or by its number from 1."""
    for key in (str, plain):
        keys = [key(name) for name in names or ()]
        if isinstance(asked, str) and key(asked) in keys:
            return keys.index(key(asked))
    if str(asked).isdecimal() and 1 <= int(asked) <= width:
        return int(asked) - 1
    choices = ", ".join(map(excerpt, (names or ())[:30]))
    raise reader.error(
        f"there is no column {asked!r}; give {choices and choices + ', or '}a number from 1 to "
        f"{width}"
    )


def link_columns(
    names: Sequence[str] | None, body: Sequence[Sequence[str]], width: int, reader: Reader
) -> tuple[int, int]:
    """The source and the target column. `body` is the table's first rows, as text."""
    options = reader.options
    if options.source is not None and options.target is not None:
        source, target = (
            _find_column(c, names, width, reader) for c in (options.source, options.target)
        )
        if source == target:
            raise reader.error("--source and --target name the same column")
        return source, target
    if width == 2:
        return (names and named_pair(names)) or (0, 1)
    if names and (pair := named_pair(names)):
        return pair
    columns = [[row[i] if len(row) > i else "" for row in body] for i in range(3)]
    pair = _unnamed_pair(names, columns, reader)
    reader.notice(
        f"Columns {pair[0] + 1} and {pair[1] + 1} were taken as the links; see --source and "
        "--target."
    )
    return pair


def _unnamed_pair(
    names: Sequence[str] | None, columns: list[list[str]], reader: Reader
) -> tuple[int, int]:
    first, second, third = map(set, columns)
    rows = len(columns[0])
    counting = any(columns[0] == [str(i + start) for i in range(rows)] for start in (0, 1))
    if names and plain(names[0]) in _ROW_NUMBERS and (len(first) == rows or not names[0]):
        return 1, 2
    text = not all(is_number(value) or value.lower() in MISSING for value in third)
    if text and not first & second:
        if second & third or (counting and not all(map(is_number, second))):
            return 1, 2
        if first & third:
            return 0, 2
    if counting and rows >= 10 and second & third and len(third) > 2:
        raise reader.error(
            "the first column counts the rows, but it could also hold nodes; "
            "give --source 2 --target 3, or --source 1 --target 2"
        )
    return 0, 1


def weight_column(
    names: Sequence[str] | None,
    body: Sequence[Sequence[str]],
    pair: tuple[int, int],
    width: int,
    reader: Reader,
) -> int | None:
    """The column that was asked for, or one named like a weight, or the only other numbers."""
    if reader.options.weight is not None:
        return _find_column(reader.options.weight, names, width, reader)
    keys = [plain(name) for name in names or ()]
    for name in _WEIGHTS:
        if name in keys and keys.index(name) not in pair:
            return keys.index(name)
    numeric = [
        i
        for i in range(max(pair) + 1, min(width, 50))
        if any(len(row) > i and is_number(row[i]) for row in body)
    ]
    return numeric[0] if len(numeric) == 1 else None
