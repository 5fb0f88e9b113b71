"""A progress bar that appears when work is slow, and keeps moving however long one run or step takes."""

import os
import shutil
import sys
import threading
import time
from contextlib import AbstractContextManager, nullcontext
from typing import Self

from stochfire.model import pacing
from stochfire.model.outbreak import Outbreak

# A worker that was forked in the middle of drawing would inherit locks that nobody releases.
_drawing = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_drawing.acquire, after_in_parent=_drawing.release, after_in_child=_drawing.release
    )

_DELAY = 1.5


class Progress:
    """A context in which a thread shows `done` of `total` runs, and the step of the `outbreak` under way."""

    def __init__(
        self, total: int | None = None, shown: bool = True, *, counted: bool = True, doing: str = "simulating"
    ) -> None:
        self._doing = doing
        self.total, self.done, self._counted = total, 0, counted
        self.outbreak: Outbreak | None = None
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True) if shown else None

    def __enter__(self) -> Self:
        if self._thread:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._thread:
            self._thread.join()

    def _show(self) -> None:
        started = time.monotonic()
        if self._finished.wait(_DELAY):
            return
        # In a log file the bar cannot be redrawn or erased, so it is written seldom, a line at a time.
        terminal, width = sys.stderr.isatty(), 0
        while True:
            with _drawing:
                line = self._line(time.monotonic() - started, terminal)
                print(
                    f"\r{line:{width}}" if terminal else line,
                    end="" if terminal else "\n",
                    file=sys.stderr,
                    flush=True,
                )
            width = len(line)
            if self._finished.wait(0.2 if terminal else 10):
                break
        if terminal:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)

    def _line(self, seconds: float, terminal: bool) -> str:
        from tqdm import tqdm

        outbreak, share = self.outbreak, pacing.share_sampled
        details = [f"step {outbreak.state.step:,}"] if outbreak else []
        details += [f"look-ahead {share:.0%}"] if share else []
        columns = min(100, shutil.get_terminal_size().columns) - 1 if terminal else None
        layout = None if self._counted else "deciding [{elapsed}{postfix}]"
        return tqdm.format_meter(
            self.done, self.total, seconds, columns, self._doing, ascii=True, unit="run", bar_format=layout,
            postfix=", ".join(details),
        )  # fmt: skip


def progress_of(progress: bool | Progress, total: int | None) -> AbstractContextManager[Progress]:
    """A caller's own bar, or a new one, which shows if `progress` is true."""
    return nullcontext(progress) if isinstance(progress, Progress) else Progress(total, bool(progress))
