"""Shows how long work is going: as a bar in a notebook, or as a line on a terminal."""

import html
import re
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

Progress: TypeAlias = bool | Callable[[str], object] | None


def notebook() -> Any:
    """IPython's shell, if this runs in a notebook's kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def display(bundle: dict[str, str], **options: Any) -> Any:
    return sys.modules["IPython.display"].display(bundle, raw=True, **options)


class Bar:
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._handle: Any = None
        self._is_on_terminal = False

    def show(self, line: str) -> None:
        if callable(self._progress):
            self._progress(line)
        elif self._progress is False:
            return
        elif notebook():
            self._show_in_notebook(line)
        elif self._progress or (sys.stderr is not None and sys.stderr.isatty()):
            self._is_on_terminal = True
            print(f"\r{line[:78]}\x1b[K", end="", file=sys.stderr, flush=True)

    def _show_in_notebook(self, line: str) -> None:
        # The first share is that of the whole work. Without one, the bar only shows that it moves.
        share = re.search(r": ([\d.]+)%", line)
        value = f' value="{share[1]}"' if share else ""
        bundle = {"text/plain": line, "text/html": f'<progress max="100"{value}></progress> {html.escape(line)}'}
        if self._handle is None:
            self._handle = display(bundle, display_id=True)
        else:
            self._handle.update(bundle, raw=True)

    def clear(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/plain": "", "text/html": ""}, raw=True)
        if self._is_on_terminal:
            self._is_on_terminal = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
