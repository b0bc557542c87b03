"""A figure that can be drawn on demand, with its name and a draft of its caption."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from matplotlib.figure import Figure

from seismo_core.figures.style import ONE_COLUMN_MM
from seismo_core.files import portable_name
from seismo_core.formats.waveforms.sac_headers import plain_code


@dataclass(frozen=True, eq=False)
class Drawing:
    kind: str
    """Like `map` or `spectrum`."""
    title: str
    caption: str
    plot: Callable[..., Figure]
    """The function that draws the figure. It takes the argument `width_mm`."""
    width_mm: float = ONE_COLUMN_MM
    """The width that suits it."""
    of: str = ""
    """A text that distinguishes several figures of one kind, like `ISK LHZ`."""
    keys: tuple[Any, ...] = ()
    """The records, the wave or the scale that it is about."""

    @property
    def name(self) -> str:
        """The name of the figure's files."""
        return portable_name("-".join(filter(None, (self.kind, *(plain_code(word, 30) for word in self.of.split())))))

    @cached_property
    def figure(self) -> Figure:
        """The figure, drawn at `width_mm`. Raises `InputError` if it cannot be drawn."""
        return self.plot(width_mm=self.width_mm)
