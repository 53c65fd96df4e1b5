"""`Result`: a stored result that can show itself."""

import os
from collections.abc import Mapping
from typing import Any

from pfds_dist.report import page, text
from pfds_dist.results.stored import StoredResult, finished_record
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import REPORT


class Result(StoredResult):
    """Tables, arrays and diagnostics of one run. Get one from `run` or `open_result`.

    A table whose statistic was not computed is empty.
    """

    def to_html(self) -> str:
        """The report, as one page that loads nothing from outside."""
        return page.report_files(self, save_figures=False)[REPORT].decode()

    def __repr__(self) -> str:
        return text.summary_text(self)

    def _repr_html_(self) -> str:
        return page.notebook_html(self)


def open_result(
    store: str | os.PathLike[str], *, storage_options: Mapping[str, Any] | None = None
) -> Result:
    """Open a stored result. One that is unfinished or damaged raises `StoreError`."""
    folder = Folder(store, storage_options)
    return Result(folder, finished_record(folder))
