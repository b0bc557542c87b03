"""Figures for print, drawn with matplotlib.

Each `plot_` function takes a result and returns the figure. It makes a new one that is `width_mm` wide, or draws in the
place of `ax`. Save it with `save_figure`, which keeps its text as text. `figure_numbers` gives what it shows.
"""

from seismo_core.figures.faulting import plot_first_motions, plot_stress
from seismo_core.figures.fits import plot_fits
from seismo_core.figures.magnitudes import plot_amplitude, plot_calibration, plot_magnitudes
from seismo_core.figures.many_events import plot_crust, plot_frequency_magnitude, plot_residuals
from seismo_core.figures.maps import Epicentres, Network, plot_epicentres, plot_map, plot_mechanism_map
from seismo_core.figures.numbers import figure_numbers
from seismo_core.figures.records import TracedScan, plot_correction, plot_responses, plot_scan, plot_section
from seismo_core.figures.regional_maps import plot_mc_map
from seismo_core.figures.saving import save_figure
from seismo_core.figures.spectra import SourceSpectra, plot_misfit, plot_source_spectra, plot_spectrum
from seismo_core.figures.tensors import plot_depth_fit, plot_mechanism, plot_mechanisms, plot_trade_offs

__all__ = [
    "Epicentres",
    "Network",
    "SourceSpectra",
    "TracedScan",
    "figure_numbers",
    "plot_amplitude",
    "plot_calibration",
    "plot_correction",
    "plot_crust",
    "plot_depth_fit",
    "plot_epicentres",
    "plot_first_motions",
    "plot_fits",
    "plot_frequency_magnitude",
    "plot_magnitudes",
    "plot_map",
    "plot_mc_map",
    "plot_mechanism",
    "plot_mechanism_map",
    "plot_mechanisms",
    "plot_misfit",
    "plot_residuals",
    "plot_responses",
    "plot_scan",
    "plot_section",
    "plot_source_spectra",
    "plot_spectrum",
    "plot_stress",
    "plot_trade_offs",
    "save_figure",
]
