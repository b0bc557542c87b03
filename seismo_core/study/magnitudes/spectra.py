"""An event's spectra of one phase, corrected to the source, and their joint fit."""

from dataclasses import dataclass

from seismo_core.earth.rays import Phase
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.rows import MW
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.magnitudes.spectral import Group
from seismo_core.spectra import Estimate, Source
from seismo_core.spectra.joint import JointFit, fit_jointly
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.study.listing import Listing, interval, shown


@dataclass(frozen=True)
class EventSpectra:
    phase: Phase
    magnitude_settings: MagnitudeSettings
    sources: tuple[tuple[Group, Source], ...]
    used: tuple[bool, ...]
    """Whether each spectrum is used. It is not if it is clipped, an outlier, or unticked in the Magnitude tab."""
    mw_half_width: float
    """The half-width of the 90 % interval of this phase's mean Mw, including the error that all stations share."""

    def fit(self, corner_hz: float | None = None) -> JointFit | None:
        """Fit the spectra with the given corner, or else the one picked for the event, or else the best one."""
        used = [source for (_, source), counts in zip(self.sources, self.used, strict=True) if counts]
        return (
            fit_jointly(used, corner_hz or self.magnitude_settings.event_corners_hz.get(self.phase)) if used else None
        )

    @property
    def radius_km_hz(self) -> float:
        return self.magnitude_settings.medium.radius_constant(self.phase) * self.magnitude_settings.medium.vs_km_s

    def mw(self, fit: JointFit) -> Estimate:
        value = float(moment_magnitude(fit.moment_nm, self.magnitude_settings.medium.mw_formula))
        return Estimate(value, value - self.mw_half_width, value + self.mw_half_width)

    def below_band(self, fit: JointFit) -> bool:
        """Whether no spectrum shows the plateau, so that Mw is not measured."""
        return fit.corner_hz.value < min(source.band_hz[0] for _, source in self.sources)

    def listing(self, fit: JointFit) -> Listing:
        mw = self.mw(fit)
        moment = fit.moment(self.mw_half_width)
        rows = [["Mw", shown(mw.value, True), interval(mw, True)], ["M0 (N m)", shown(moment.value), interval(moment)]]
        if fit.measured:
            estimates = {
                "Corner (Hz)": fit.corner_hz,
                "Radius (km)": fit.radius_km(self.radius_km_hz),
                "Stress drop (MPa)": fit.stress_drop_mpa(self.radius_km_hz, self.mw_half_width),
            }
            rows += [[name, shown(estimate.value), interval(estimate)] for name, estimate in estimates.items()]
        elif self.below_band(fit):
            rows = [["Mw", "not measured", ""], ["Corner (Hz)", "below the band", ""]]
        else:
            rows.append(["Corner (Hz)", "above the band", ""])
        return Listing(("Result", "Value", "90 % interval"), [*rows, ["Spectra", sum(self.used), ""]])


def event_spectra(size: EventSize, phase: Phase, magnitude_settings: MagnitudeSettings) -> EventSpectra:
    rows = {row.key: row for row in size.rows}
    sources = [(group, source) for group in size.groups if (source := group.phases[phase].source)]
    source_rows = [rows[f"{group.key}/{phase}"] for group, _ in sources]
    used = [magnitude_settings.included.get(row.key, not (row.outlier or row.lower_bound)) for row in source_rows]
    summary = size.summary(MW, phase)
    half_width = summary.mean.high - summary.mean.value if summary else 0.0
    return EventSpectra(phase, magnitude_settings, tuple(sources), tuple(used), half_width)
