"""A site's amplitudes: the largest swing where the waves are due, or the one that the user has marked."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.magnitudes.amplitudes import Simulated, Swing
from seismo_core.magnitudes.choosing import largest_amplitude, measures_at
from seismo_core.magnitudes.formulas import Measure
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.memo import Memo
from seismo_core.sites.site import Site, SiteRecord
from seismo_core.spectra import uncertainty


@dataclass(frozen=True)
class Amplitude:
    site: Site
    part: SiteRecord
    measure: Measure
    simulated: Simulated | None
    swing: Swing | None
    manual: bool
    problem: str

    def draws(self) -> tuple[Array, Array]:
        """What the amplitude and the period would be multiplied by, for draws of the uncertain constants and speed."""
        assert self.swing
        speeds = uncertainty.drawn_speeds(self.part.waveform.speed_error)
        frequency = np.array([1 / self.swing.period_s])
        return uncertainty.gain_ratios(self.part.instrument, frequency, speeds, 0)[:, 0], 1 / speeds


def amplitudes_of(site: Site, sizing: MagnitudeSettings, memo: Memo) -> list[Amplitude]:
    found = []
    for part in site.records:
        for measure in measures_at(site.known_ray):
            simulate = partial(Simulated, part.waveform, part.instrument, measure)
            simulated, problem = memo.attempt(("simulated", part.key, measure), part.inputs, simulate)
            marked, swing = sizing.choices_of(part.key).swings.get(measure), None
            try:
                if simulated and marked:
                    swing = simulated.between((part.seconds(marked[0]), part.seconds(marked[1])))
                elif simulated:
                    swing = _automatic(site, part, simulated)
            except InputError as error:
                problem = str(error)
            found.append(Amplitude(site, part, measure, simulated, swing, marked is not None, problem))
    return found


def _automatic(site: Site, part: SiteRecord, simulated: Simulated) -> Swing:
    path = (part.seconds(site.origin), site.ray) if site.origin else None
    first_arrival = part.picks.get("P") or site.predicted.get("P")
    return largest_amplitude(simulated, path, part.seconds(first_arrival) if first_arrival else None)
