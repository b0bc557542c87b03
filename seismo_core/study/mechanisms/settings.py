"""What a study keeps of an event's first motions."""

from seismo_core.mechanisms import Polarity
from seismo_core.parameters import Settings


class Motions(Settings):
    """An event's first motions that came with their angles, and what was done to these and to those of its readings."""

    given: tuple[Polarity, ...] = ()
    flipped: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    """Both by station."""
    in_stress: bool = True
    cluster: str = ""
    """In the Stress tab."""
