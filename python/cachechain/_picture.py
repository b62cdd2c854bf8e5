import os
from collections.abc import Callable

from . import _native
from ._progress import display, notebook
from ._values import Path


class Picture:
    """A plot. In a notebook it shows itself."""

    __module__ = "cachechain"

    def __init__(self, draw: Callable[[bytes], bytes]) -> None:
        self._draw = draw
        self._svg = ""
        self._shown_in_cell: int | None = None

    @property
    def svg(self) -> str:
        self._svg = self._svg or self._draw(b"plot.svg").decode(errors="replace")
        return self._svg

    def save(self, file: Path) -> None:
        """As .svg, .png or .pdf; or .gp for the gnuplot script with its data."""
        name = os.fsencode(file)
        _native.write_file(name, self._draw(name))

    def show(self) -> None:
        """Does nothing outside a notebook."""
        if shell := notebook():
            display({"image/svg+xml": self.svg, "text/plain": repr(self)})
            self._shown_in_cell = shell.execution_count

    def _ipython_display_(self) -> None:
        # As the value of the cell that has just shown it, it would appear twice.
        if not notebook():
            print(repr(self))
        elif self._shown_in_cell != notebook().execution_count:
            self.show()

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<cachechain.Picture; save(file) writes it>"
