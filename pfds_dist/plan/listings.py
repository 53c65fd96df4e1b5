"""The last tasks of a run whose statistic has a long table: one judges, and others write it."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa

from pfds_dist.ensembles.pool import Pool
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.ensembles.summed import Summed
from pfds_dist.plan.context import Context, Heed
from pfds_dist.plan.gathering import total_name
from pfds_dist.plan.sums import read_sums
from pfds_dist.plan.tasks import Task
from pfds_dist.statistics.listing import Conclusion, Listing
from pfds_dist.store.encoding import table_file, to_parquet
from pfds_dist.store.parts import Arrays
from pfds_dist.store.record import checksum


def _judged_name(context: Context, statistic: str) -> str:
    return f"{statistic}-judged-{context.settings.samples}"


def _judged(context: Context, statistic: str) -> Arrays:
    name = _judged_name(context, statistic)
    return context.cached(name, lambda: context.parts.require(name))


@dataclass(frozen=True, kw_only=True)
class _Judge(Task):
    statistic: str

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        evidence: dict[str, Arrays] = {}
        samples = context.settings.samples
        for model in sorted(context.models, key=lambda model: model.trust):
            if isinstance(model, Sampled):
                totals = Pool.of([(context.parts.require(total_name(model, samples)), 0)]).totals
                evidence[model.name] = {**totals, "samples": samples}
            elif isinstance(model, Summed):
                evidence[model.name] = read_sums(context, model)
        return context.listings[self.statistic].judge(context.ranked, evidence)


@dataclass(frozen=True, kw_only=True)
class _Piece(Task):
    statistic: str
    piece: range
    file: str

    def is_done(self, context: Context) -> bool:
        """Its file may be lost, or be that of other settings."""
        done = context.parts.read(self.name)
        data = done and context.parts.folder.read(self.file)
        return bool(done and data and checksum(data) == done["checksum"][0].as_py())

    def compute(self, context: Context, heed: Heed, draft: Arrays) -> Arrays:
        listing, judged = context.listings[self.statistic], _judged(context, self.statistic)
        table, arrays = listing.rows(context.ranked, context.settings, judged, self.piece)
        heed(0.5)
        context.parts.folder.write(self.file, data := to_parquet(table, repeating=True))
        return arrays | {"checksum": pa.array([checksum(data)])}


def judging_tasks(context: Context) -> list[Task]:
    """They need all samples and sums."""
    return [
        _Judge(name=_judged_name(context, name), cost=1e8, statistic=name)
        for name in context.listings
    ]


def _pieces(context: Context, name: str, listing: Listing) -> list[_Piece]:
    settings = context.settings
    pieces = listing.pieces(context.ranked, settings, _judged(context, name))
    return [
        _Piece(
            name=f"{name}-rows-{settings.samples}-{settings.backbone or 'all'}-{i}",
            cost=1e9,
            statistic=name,
            piece=piece,
            file=table_file(name) + f"/part-{i:05d}.parquet" * (len(pieces) > 1),
        )
        for i, piece in enumerate(pieces)
    ]


def writing_tasks(context: Context) -> list[Task]:
    """Those that are not done, once the judging is. Files of an earlier split are removed."""
    folder, tasks = context.parts.folder, list[Task]()
    for name, listing in context.listings.items():
        pieces, file = _pieces(context, name, listing), table_file(name)
        present = {f"{file}/{name}" for name in folder.names(file)} if pieces[1:] else set()
        for stale in present - {piece.file for piece in pieces}:
            folder.delete(stale)
        tasks += [piece for piece in pieces if not piece.is_done(context)]
    return tasks


def conclusions(context: Context) -> Iterator[tuple[Conclusion, dict[str, str]]]:
    """For each listing, also the checksums of its files."""
    for name, listing in context.listings.items():
        done = {p.file: context.parts.require(p.name) for p in _pieces(context, name, listing)}
        judged, arrays = _judged(context, name), list(done.values())
        files = {file: found["checksum"][0].as_py() for file, found in done.items()}
        yield listing.conclude(context.ranked, context.settings, judged, arrays), files
