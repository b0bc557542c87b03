"""How the stress is sought."""

from typing import Literal

from seismo_core.parameters import Settings, parameter


class StressSettings(Settings):
    """The settings of a stress inversion and of its bootstrap."""

    method: Literal["michael", "gephart", "horiuchi"] = parameter(
        "michael",
        "Method",
        "The first two take mechanisms. Horiuchi's takes the first motions themselves.",
        choices={"michael": "Michael, linear", "gephart": "Gephart and Forsyth", "horiuchi": "Horiuchi, polarities"},
    )
    planes: Literal["unstable", "given"] = parameter(
        "unstable",
        "Fault plane",
        ("For Michael's method: the nodal plane that is nearer to failure, or the one that is listed."),
        choices={"unstable": "By instability", "given": "As given"},
    )
    friction: float | None = parameter(
        None, "Friction", "Blank tries 0.4 to 1, for the greatest instability.", empty="searched", ge=0.05, le=2
    )
    step_deg: float = parameter(5.0, "Grid step", "For the two grid searches.", unit="°", ge=3, le=20)
    worst_quality: Literal["A", "B", "C", "D", "F"] = parameter(
        "D",
        "Worst quality",
        "Mechanisms of a lower grade are left out. Those without a grade are used.",
        choices={"A": "A", "B": "B", "C": "C", "D": "D", "F": "Any"},
    )
    resamples: int = parameter(1000, "Bootstrap", "How many times the events are drawn anew.", ge=20, le=10_000)
    confidence_percent: float = parameter(90.0, "Confidence", "Of the cones and the ranges.", unit="%", ge=50, le=99.9)
