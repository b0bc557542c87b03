"""What a study keeps of an event's first motions."""

from seismo_core.mechanisms import Polarity
from seismo_core.parameters import Settings


class Motions(Settings):
    """An event's first motions that were imported with their angles, and the user's edits of all its first motions."""

    given: tuple[Polarity, ...] = ()
    flipped: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    """`flipped` and `dropped` list station names."""
    in_stress: bool = True
    cluster: str = ""
    """The name of the event's cluster in the Stress tab."""
