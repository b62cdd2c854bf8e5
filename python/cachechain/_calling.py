"""Runs the library's work on another thread, so that this one can show progress and take Ctrl-C."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from . import _native
from ._errors import Error
from ._progress import Bar, Progress
from ._wording import Wording

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_BEFORE_A_BAR = 0.4
# Work that cannot stop, such as reading a silent pipe, is then left to end by itself.
_SECONDS_TO_STOP = 0.6

_log = logging.getLogger("cachechain")


class _Worker(Generic[T]):
    value: T

    def __init__(self, work: Callable[[_native.Job], T]) -> None:
        self.job = _native.Job()
        self.done = threading.Event()
        self.error: BaseException | None = None
        self._work = work

    def run(self) -> None:
        try:
            self.value = self._work(self.job)
        except BaseException as error:
            self.error = error
        finally:
            self.done.set()


def _worded(error: Error, wording: Wording) -> str:
    """The error's text, with options spelled as keywords. Only errors from the compiled module need that."""
    message = vars(error).get("_message")
    return str(error) if message is None else wording(message)


def _report(job: _native.Job, bar: Bar, wording: Wording) -> str:
    """Logs the notes that have come, and returns the progress line."""
    line, notes = job.news()
    for note in notes:
        bar.clear()
        _log.warning("note: %s", wording(note))
    return line


def call(work: Callable[[_native.Job], T], wording: Wording, progress: Progress = None) -> T:
    worker, bar = _Worker(work), Bar(progress)
    first_bar = time.monotonic() + (0 if callable(progress) else _SECONDS_BEFORE_A_BAR)
    try:
        threading.Thread(target=worker.run, name="cachechain", daemon=True).start()
        while not worker.done.wait(_SECONDS_BETWEEN_LOOKS):
            if (line := _report(worker.job, bar, wording)) and time.monotonic() >= first_bar:
                bar.show(line)
    except BaseException as interrupt:
        worker.job.stop()
        worker.done.wait(_SECONDS_TO_STOP)
        if isinstance(worker.error, Error):
            vars(interrupt).setdefault("result", worker.error.result)
            if kept := _worded(worker.error, wording).partition("; ")[2]:
                bar.clear()
                _log.warning("note: %s.", kept)
        raise
    finally:
        _report(worker.job, bar, wording)
        bar.clear()
    if isinstance(worker.error, Error):
        remark = "" if worker.error.result is None else "\nThe result is this error's attribute `result`."
        worker.error.args = (_worded(worker.error, wording) + remark,)
        raise worker.error.with_traceback(None)
    if worker.error is not None:
        raise worker.error
    return worker.value
