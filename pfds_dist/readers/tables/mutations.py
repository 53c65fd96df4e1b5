"""A table in the Mutation Annotation Format, as genes by tumours."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.links import Links, interleave, named_links, split_columns
from pfds_dist.readers.modes import TWO_MODE
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.columns import find_column
from pfds_dist.readers.tables.fields import Rows
from pfds_dist.readers.tables.names import plain
from pfds_dist.wording import counted

_ENDS, _CLASS = ("Hugo_Symbol", "Tumor_Sample_Barcode"), "Variant_Classification"
_NON_SILENT = (
    "Frame_Shift_Del",
    "Frame_Shift_Ins",
    "In_Frame_Del",
    "In_Frame_Ins",
    "Missense_Mutation",
    "Nonsense_Mutation",
    "Nonstop_Mutation",
    "Splice_Site",
    "Translation_Start_Site",
)


def _is_header(names: Sequence[str]) -> bool:
    """Whether these are the columns of a MAF."""
    return {*map(plain, _ENDS)} <= {*map(plain, names[:1000])}


def applies(names: Sequence[str], reader: Reader) -> bool:
    """Whether a table with this first row is read as a MAF."""
    options = reader.options
    implied = options.format is None and options.source is None
    asked = options.format == "maf" or options.variants is not None
    return asked or (implied and _is_header(names))


def _kept(classes: pa.Array, reader: Reader) -> np.ndarray:
    """Which variants count."""
    asked, present = reader.options.variants, pc.unique(classes).to_pylist()
    wanted = [name.strip() for name in asked.split(",")] if asked else _NON_SILENT
    known = {name.lower() for name in (*present, *_NON_SILENT)}
    listed = ", ".join(map(excerpt, present[:25]))
    if unknown := [name for name in wanted if name.lower() not in known]:
        raise reader.error(f"no variant is of the class {unknown[0]!r}; there are {listed}")
    keep = pc.is_in(pc.utf8_lower(classes), pa.array([name.lower() for name in wanted]))
    if not pc.any(keep).as_py():
        raise reader.error(f"no variant is of a kept class; choose among {listed} with --variants")
    left = pc.unique(classes.filter(pc.invert(keep))).to_pylist()
    reader.notice(
        f"Kept {pc.sum(keep).as_py():,} of {counted(len(classes), 'variant')}: "
        f"{'those of the classes given' if asked else 'the non-silent ones'}"
        f"{', and not ' * bool(left)}{', '.join(map(excerpt, left[:12]))}; see --variants."
    )
    return keep.to_numpy(False)


def mutation_links(rows: Rows, reader: Reader, skip: int = 0) -> Links:
    """A gene or tumour without a kept variant is left out."""
    names, every = rows.head[skip], (reader.options.variants or "").lower() == "all"
    ends = (
        _ENDS if reader.options.source is None else (reader.options.source, reader.options.target)
    )
    wanted = [*ends, *[_CLASS] * (not every)]
    places = [find_column(name, names, len(names), reader) for name in wanted]  # type: ignore[arg-type]
    blocks = [([b.column(i) for i in places], b.lines) for b in rows.blocks(skip + 1)]
    if not blocks:
        raise reader.error("it has a header and no variants", rows.lines[skip])
    columns = [pa.concat_arrays(c) for c in zip(*(found for found, _ in blocks), strict=True)]
    lines = np.concatenate([lines for _, lines in blocks])
    reader.format, reader.columns = "maf", tuple(names[i] for i in places[:2])
    if (at := pc.index(columns[1], "").as_py()) >= 0:
        raise reader.error(f"this variant has no {names[places[1]]}", int(lines[at]))
    keep = np.ones(len(lines), bool) if every else _kept(columns[2], reader)
    unnamed = keep & pc.is_in(columns[0], pa.array(["", "Unknown", "."])).to_numpy(False)
    if unnamed.any():
        reader.notice(f"Left out {counted(int(unnamed.sum()), 'variant')} of no named gene.")
    genes, tumours = (column.filter(keep & ~unnamed) for column in columns[:2])
    if lost := len(pc.unique(columns[1])) - len(pc.unique(tumours)):
        reader.notice(f"Left out {counted(lost, 'tumour')} without a kept variant.")
    links = named_links([interleave(genes, tumours)])
    if reader.two_mode:
        split_columns(links)
    else:
        reader.warn(TWO_MODE.format("is", ""))
    return links
