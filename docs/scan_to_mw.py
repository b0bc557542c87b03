"""From a scan to Mw and a figure. The scan is the demo's synthetic sheet, which is drawn first."""

from pathlib import Path

from seismo_core.correction import DrumLine, Geometry, Timing, correct, estimate_arm
from seismo_core.earth import Ray
from seismo_core.figures import plot_spectrum, save_figure
from seismo_core.formats import Headers, Station, export_waveform
from seismo_core.instruments import Instrument
from seismo_core.scan import Frame, open_scan
from seismo_core.spectra import Component, displacement_spectrum, measure_source
from seismo_core.synthetic.demo import build_demo
from seismo_core.tracing import Curve, Tracer

build_demo(Path.cwd())  # leave this out for a scan of your own
frame = Frame(dpi_x=600, dpi_y=600)
with open_scan("synthetic-sheet.tif") as scan:
    clicks_px = [(80, 650), (2750, 638)]
    line = DrumLine(Curve(Tracer(scan, frame).trace(clicks_px)))

geometry = estimate_arm([line], frame, Geometry()).applied_to(Geometry())
timing = Timing.checked(start="1912-08-09 01:29:49", paper_speed_mm_min=24)
waveform = correct([line], frame, geometry, timing).waveform
wiechert = Instrument(kind="mechanical", period_s=9, damping=0.4, gain=200)
export_waveform("demo.sac", waveform, Headers(Station(code="DEMO")), wiechert.response())

spectrum = displacement_spectrum([Component(waveform, wiechert, window=(94, 138), noise=(0, 35))])
source = measure_source(spectrum, "S", Ray(distance_km=574, depth_km=12))
print(f"Mw {source.mw.value:.1f}", *source.warnings, sep="\n")
save_figure(plot_spectrum(source), "spectrum.pdf")
