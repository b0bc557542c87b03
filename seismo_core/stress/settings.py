"""The settings of the stress inversion."""

from typing import Literal

from seismo_core.parameters import Settings, parameter


class StressSettings(Settings):
    """The settings of a stress inversion and of its bootstrap."""

    method: Literal["michael", "gephart", "horiuchi"] = parameter(
        "michael",
        "Method",
        "Michael's method, and Gephart and Forsyth's, use mechanisms. Horiuchi's uses the first motions directly.",
        choices={"michael": "Michael, linear", "gephart": "Gephart and Forsyth", "horiuchi": "Horiuchi, polarities"},
    )
    planes: Literal["unstable", "given"] = parameter(
        "unstable",
        "Fault plane",
        ("For Michael's method: the nodal plane that is nearer to failure, or the one that is listed."),
        choices={"unstable": "By instability", "given": "As given"},
    )
    friction: float | None = parameter(
        None,
        "Friction",
        "The coefficient of friction. If it is blank, Michael's method tries 0.4 to 1 for the greatest "
        "instability. Where no search is made, 0.6 is used.",
        empty="searched",
        ge=0.05,
        le=2,
    )
    step_deg: float = parameter(
        5.0, "Grid step", "The angular step in Gephart and Forsyth's method and in Horiuchi's.", unit="°", ge=3, le=20
    )
    worst_quality: Literal["A", "B", "C", "D", "F"] = parameter(
        "D",
        "Worst quality",
        "Mechanisms of a lower grade are left out. Those without a grade are used.",
        choices={"A": "A", "B": "B", "C": "C", "D": "D", "F": "Any"},
    )
    resamples: int = parameter(
        1000, "Bootstrap", "The number of times that the events are resampled.", ge=20, le=10_000
    )
    confidence_percent: float = parameter(
        90.0,
        "Confidence",
        "The confidence level of the cones around the axes and of the ranges.",
        unit="%",
        ge=50,
        le=99.9,
    )
