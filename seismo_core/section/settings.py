"""How a record section is drawn."""

from typing import Literal, Self

from pydantic import model_validator

from seismo_core.parameters import Settings, parameter


class SectionSettings(Settings):
    order: Literal["distance", "azimuth"] = parameter(
        "distance",
        "Order by",
        "The azimuth is from the epicentre to the station.",
        choices={"distance": "Distance", "azimuth": "Azimuth"},
    )
    to_scale: bool = parameter(
        False,
        "Space to scale",
        "The records are placed by their distance or azimuth. Otherwise they are evenly spaced.",
    )
    quantity: Literal["recorded", "ground", "common"] = parameter(
        "common",
        "Show",
        "A record whose instrument is not known is always shown as recorded, in grey.",
        choices={"recorded": "As recorded", "ground": "Ground displacement", "common": "Through one instrument"},
    )
    common: Literal["auto", "WWSSN LP", "Galitzin 12 s", "Wiechert 5 s", "Wood-Anderson"] = parameter(
        "auto",
        "Instrument",
        "By distance chooses a Wood-Anderson if the median distance is below 200 km, and otherwise a long-period "
        "WWSSN.",
        choices={
            "auto": "By distance",
            "WWSSN LP": "WWSSN long period",
            "Galitzin 12 s": "Galitzin 12 s",
            "Wiechert 5 s": "Wiechert 5 s",
            "Wood-Anderson": "Wood-Anderson",
        },
    )
    low_hz: float | None = parameter(
        None,
        "Filter from",
        "The low corner of the filter. The filter has zero phase, so a sharp onset may seem early.",
        unit="Hz",
        empty="none",
        gt=0,
        le=500,
    )
    high_hz: float | None = parameter(
        None,
        "Filter to",
        "The high corner of the filter. The filter has zero phase, so a sharp onset may seem early.",
        unit="Hz",
        empty="none",
        gt=0,
        le=500,
    )
    rotate: bool = parameter(
        False, "Rotate to R and T", "Stations with two horizontals are rotated. R points away from the source."
    )
    components: Literal["all", "vertical", "horizontal", "R", "T"] = parameter(
        "all",
        "Components",
        "Radial and transverse need two horizontals.",
        choices={"all": "All", "vertical": "Vertical", "horizontal": "Horizontal", "R": "Radial", "T": "Transverse"},
    )
    scale: Literal["distance", "own", "same"] = parameter(
        "distance",
        "Amplitudes",
        "The correction for distance removes the event's usual decay, so that a wrong gain stands out.",
        choices={"distance": "Corrected for distance", "own": "Each to its own peak", "same": "All on one scale"},
    )
    size: float = parameter(1.0, "Enlarge by", "Enlarge the traces to see the first arrivals.", ge=0.05, le=1000)
    align: Literal["origin", "P", "S"] = parameter(
        "origin",
        "Time from",
        "When the records are aligned on a predicted arrival, a clock error is easy to see.",
        choices={"origin": "The origin", "P": "Predicted P", "S": "Predicted S"},
    )

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.low_hz and self.high_hz and self.low_hz >= self.high_hz:
            raise ValueError("The filter's band must rise.")
        return self
