"""Progress with the time left: a bar in a terminal or a notebook, a rare line in a log."""

import html
import logging
import sys
import threading
import time
from collections.abc import Mapping
from typing import Any

from pfds_dist import units

log = logging.getLogger("pfds_dist")


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class Progress:
    """Of one set of tasks, weighted by their costs. Any thread may report."""

    def __init__(
        self, title: str, costs: Mapping[str, float], shown: bool | None, samples: int = 0
    ) -> None:
        """With `shown=None` there is a bar only in a terminal or a notebook.

        `samples` is how many the tasks make.
        """
        self._samples = samples
        self._title, self._costs, self._total = title, costs, sum(costs.values()) or 1.0
        self._shares: dict[str, float] = {}
        self._done, self._finished = 0.0, 0
        self._lock, self._start = threading.Lock(), time.monotonic()
        self._first: tuple[float, float] | None = None  # seconds and part at the first progress
        self._display: Any = None
        self._logged = ""
        if shown is not False and _in_notebook():
            self._show, self._wait = self._show_notebook, 0.3
        elif shown is not False and sys.stderr is not None and sys.stderr.isatty():
            self._show, self._wait = self._show_terminal, 0.2
        else:
            self._show, self._wait = self._show_log, 5.0
        self._next = self._start + self._wait

    def update(self, name: str, share: float | None) -> None:
        """Note how much of a task is done."""
        with self._lock:
            if share is not None and name in self._costs and share > self._shares.get(name, 0):
                self._done += (share - self._shares.get(name, 0)) * self._costs[name]
                self._shares[name] = share
                self._first = self._first or self._position()
            if (now := time.monotonic()) >= self._next:
                part, left = self._position()[1], self._seconds_left()
                text = f"{part:.0%}, {self._finished}/{len(self._costs)} tasks"
                text += "" if left is None else f", {units.duration(left)} left"
                self._show(part, text)
                self._next = now + self._wait

    def _position(self) -> tuple[float, float]:
        return time.monotonic() - self._start, min(self._done / self._total, 1)

    def _seconds_left(self) -> float | None:
        """At the pace since the first progress: before it lies set-up, which does not repeat.

        Tasks that began together report together, so that pace needs time to show.
        """
        (spent, part), (before, first) = self._position(), self._first or (0.0, 0.0)
        if spent >= 2 * before and part > first and (part > 0.02 or spent > 30):
            return (spent - before) * (1 - part) / (part - first)
        return spent * (1 - part) / part if part > 0.25 else None

    def facts(self) -> dict[str, Any]:
        """For `pfds status`. The rate is in samples a second."""
        rate = self._samples * self._done / self._total / (time.monotonic() - self._start + 1e-9)
        return {"stage": self._title, "rate": rate or None, "seconds_left": self._seconds_left()}

    def finish(self, name: str) -> None:
        """Note that a task is done."""
        self._finished += name in self._costs
        self.update(name, 1.0)

    def close(self) -> None:
        """Take the bar away."""
        with self._lock:
            self._next = float("inf")
            if self._display is not None and self._show == self._show_terminal:
                self._display.stop()
            elif self._display is not None:
                self._display.update({"text/html": "", "text/plain": ""}, raw=True)

    def _show_log(self, part: float, text: str) -> None:
        if self._finished < len(self._costs) and text != self._logged:
            self._logged = text
            log.info("%s: %s", self._title, text)
        self._wait = min(2 * self._wait, 600)

    def _show_terminal(self, part: float, text: str) -> None:
        from rich import console, progress

        if self._display is None:
            self._display = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(24),
                progress.TextColumn("{task.fields[text]}", markup=False),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._display.add_task(self._title, total=1, text=text)
            self._display.start()
        self._display.update(self._display.task_ids[0], completed=part, text=text)

    def _show_notebook(self, part: float, text: str) -> None:
        from IPython.display import display

        bar = f'{html.escape(self._title)} <progress value="{part:.3f}"></progress> {text}'
        bundle = {"text/html": bar, "text/plain": f"{self._title}: {text}"}
        if self._display is None:
            self._display = display(bundle, raw=True, display_id=True)
        else:
            self._display.update(bundle, raw=True)
