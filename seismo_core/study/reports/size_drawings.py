"""The figures of an event's spectra and magnitudes, with their captions."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from seismo_core import figures
from seismo_core.figures.style import TWO_COLUMNS_MM, short_number
from seismo_core.magnitudes.amplitudes import STANDARDS
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.rows import MW, TRAIN
from seismo_core.magnitudes.spectral import PHASES
from seismo_core.magnitudes.summaries import SCALE_NAMES
from seismo_core.study.document.model import Study
from seismo_core.study.listing import interval, or_more
from seismo_core.study.magnitudes.spectra import event_spectra
from seismo_core.study.reports.drawing import Drawing
from seismo_core.times import format_utc

WIDE: dict[str, Any] = {"width_mm": TWO_COLUMNS_MM}


def spectrum_figures(study: Study, size: EventSize) -> Iterator[Drawing]:
    for phase in PHASES:
        spectra = event_spectra(size, phase, study.magnitude_settings(size.event))
        if len(spectra.sources) > 1 and (fit := spectra.fit()):
            sources = {f"{group.site.name} {group.components}": source for group, source in spectra.sources}
            used = [name for name, is_used in zip(sources, spectra.used, strict=False) if is_used]
            how = (
                "the corner that was picked"
                if phase in spectra.magnitude_settings.event_corners_hz
                else "their joint fit"
            )
            values = "; ".join(
                f"{name}: {value}" + (f" ({span})" if span else "") for name, value, span in spectra.listing(fit).rows
            )
            caption = (
                f"The {phase} spectra, corrected to the source, with {how} and lines of equal stress drop. {values}. "
                "These values are of one model for all stations, so they differ from the means of the stations' "
                "own fits."
            )
            plot = partial(figures.plot_source_spectra, figures.SourceSpectra(sources, used, fit, spectra.radius_km_hz))
            yield Drawing("spectra", f"All {phase} spectra", caption, plot, of=phase, keys=(phase,))
    for group in size.groups:
        for phase, result in group.phases.items():
            if (shown := result.source or result.spectrum) is None:
                continue
            is_alone = sum(other.site is group.site for other in size.groups) == 1
            name = f"{group.site.name} {phase}" if is_alone else f"{group.site.name} {group.components} {phase}"
            start, end = group.windows[phase]
            said = [
                f"The {phase} wave at {group.site.name} ({group.components}). The first panel has the record, with "
                "the window "
                f"from {format_utc(start)[:21]} to {format_utc(end)[11:21]} shaded. The second has its displacement "
                "spectrum."
            ]
            about: dict[str, Any] = {"of": name, "keys": (phase, *(record.key for record in group.records))}
            if source := result.source:
                how = "picked by hand" if source.manual else "fitted"
                said += [
                    "The model is {} in the shaded band, {:.3g} to {:.3g} Hz. The interval is of 90 %.".format(
                        how, *source.band_hz
                    )
                ]
                serious = (
                    notice for notice in source.warnings if notice.severity == "serious" and notice.setting != "unit"
                )
                said += dict.fromkeys([*source.assumptions, *serious])
            plot = partial(figures.plot_spectrum, shown, title=f"{group.site.name}, {phase} wave")
            yield Drawing("spectrum", f"Spectrum of {name}", " ".join(said), plot, **about, **WIDE)
            if source:
                caption = (
                    f"The misfit of the spectrum of {name} over its corner and t*. The circle is the model that is "
                    "used."
                )
                yield Drawing("misfit", f"Misfit of {name}", caption, partial(figures.plot_misfit, source), **about)


def magnitude_figures(size: EventSize) -> Iterator[Drawing]:
    for scale, name in SCALE_NAMES.items():
        if any(row.scale == scale and row.magnitude and row.distance_deg is not None for row in size.rows):
            caption = (
                f"{name} at each station, with its 90 % interval. Hollow markers are left out of the event's value."
            )
            if summary := size.summary(scale):
                value = (
                    or_more(summary.mean)
                    if summary.is_lower_bound
                    else f"{summary.mean.value:.2f} ({interval(summary.mean, True)})"
                )
                caption += f" The dashed line and the band are the event's value and its interval, {value}."
                caption += (
                    " The readings are outside the range for which this formula holds." if summary.out_of_range else ""
                )
                if scale == MW and size.mw_method == TRAIN:
                    caption += (
                        " That is the joint fit of the wave trains. The values from P and S are only for comparison."
                    )
            plot = partial(figures.plot_magnitudes, size, scale=scale)
            yield Drawing(
                "magnitudes",
                f"{name} at each station",
                caption,
                plot,
                of="mb short" if scale == "mb" else name,
                keys=(scale,),
                **WIDE,
            )
    for amplitude in size.amplitudes:
        if measured := amplitude.measured:
            whose, standard = f"{amplitude.site.name} {amplitude.record.name}", STANDARDS[amplitude.measure].name
            when, how = (
                format_utc(amplitude.record.time(measured.times_s[0])),
                ", marked by hand" if amplitude.manual else "",
            )
            caption = (
                f"{whose}, {standard}: {short_number(measured.amplitude_um)} µm at a period of "
                f"{measured.period_s:.3g} s, at "
                f"{when}{how}."
            )
            yield Drawing(
                "amplitude",
                f"Amplitude of {whose}, {standard}",
                caption,
                partial(figures.plot_amplitude, amplitude),
                of=f"{whose} {amplitude.measure}",
                keys=(amplitude.record.key, amplitude.measure),
                **WIDE,
            )
