"""Where the P, S and noise windows go when the user has not placed them."""

from collections.abc import Mapping

from seismo_core.spectra.settings import Processing
from seismo_core.spectra.windows import Span

_USUAL_S_MINUS_P_S = 30.0
_SHORTEST_NOISE_S = 10.0
"""A noise window may be as short as this. Without any noise window, noise could be mistaken for a wave."""


def automatic_windows(arrivals_s: Mapping[str, float], record_s: Span, processing: Processing) -> dict[str, Span]:
    """Place the windows, each 0.7 of the S-P time long, within 5 to 120 s. P ends before S, and the noise before P."""
    begins, ends = record_s
    s_minus_p = arrivals_s["S"] - arrivals_s["P"] if len(arrivals_s) == 2 else _USUAL_S_MINUS_P_S
    length = processing.window_s or min(max(5.0, 0.7 * s_minus_p), 120.0)
    lead = max(1.0, 0.05 * length) if processing.lead_s is None else processing.lead_s
    spans = {}
    if "S" in arrivals_s:
        start = arrivals_s["S"] - min(lead, max(s_minus_p, 0) / 2)
        spans["S"] = start, start + length
    if "P" in arrivals_s:
        start = arrivals_s["P"] - lead
        spans["P"] = start, min(start + length, spans["S"][0] if "S" in spans else start + length)
        end = max(arrivals_s["P"] - length, min(begins + 1.05 * length, start))
        if end - begins > min(length / 4, _SHORTEST_NOISE_S):
            spans["noise"] = max(end - length, begins), end
    for name, (start, end) in spans.items():
        if start + length / 4 < ends < end:  # shorten a window rather than lose it
            spans[name] = start, ends
    return spans
