"""A site's amplitudes: the largest at the expected time, or the one that the user has marked."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.magnitudes.amplitudes import Amplitude, Simulated
from seismo_core.magnitudes.choosing import largest_amplitude, measures_at
from seismo_core.magnitudes.formulas import Measure
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.magnitudes.spectral import stale_place
from seismo_core.memo import Memo
from seismo_core.sites.site import Site, SiteRecord
from seismo_core.spectra import uncertainty


@dataclass(frozen=True)
class RecordAmplitude:
    site: Site
    record: SiteRecord
    measure: Measure
    simulated: Simulated | None
    measured: Amplitude | None
    manual: bool
    problem: str

    def draws(self) -> tuple[Array, Array]:
        """Return factors for the amplitude and the period, one for each draw of the constants and the paper speed."""
        assert self.measured
        speeds = uncertainty.drawn_speeds(self.record.waveform.speed_error)
        frequency = np.array([1 / self.measured.period_s])
        return uncertainty.gain_ratios(self.record.instrument, frequency, speeds, 0)[:, 0], 1 / speeds


def amplitudes_of(site: Site, settings: MagnitudeSettings, memo: Memo) -> list[RecordAmplitude]:
    found = []
    for record in site.records:
        for measure in measures_at(site.known_ray, bool(record.vertical)):
            simulate = partial(Simulated, record.waveform, record.instrument, measure)
            simulated, problem = memo.attempt(("simulated", record.key, measure), record.inputs, simulate)
            choices = settings.choices_of(record.key)
            marked = choices.amplitudes.get(measure)
            measured = None
            try:
                if simulated and marked:
                    (first, second), is_stale = choices.followed(measure, marked, record.waveform)
                    measured = simulated.between((record.seconds(first), record.seconds(second)))
                    if is_stale:
                        measured = replace(measured, warnings=(stale_place("amplitude"), *measured.warnings))
                elif simulated:
                    measured = _automatic(site, record, simulated)
            except InputError as error:
                problem = error.notice
            found.append(RecordAmplitude(site, record, measure, simulated, measured, marked is not None, problem))
    return found


def _automatic(site: Site, record: SiteRecord, simulated: Simulated) -> Amplitude:
    path = (record.seconds(site.origin), site.ray) if site.origin else None
    first_arrival = record.picks.get("P") or site.predicted.get("P")
    return largest_amplitude(simulated, path, record.seconds(first_arrival) if first_arrival else None)
