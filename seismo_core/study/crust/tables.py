"""Crusts as tables."""

from collections.abc import Sequence
from typing import Any

from seismo_core.crust import CrustFit, TimesRun
from seismo_core.crust.matching import WaveFit
from seismo_core.earth import VelocityModel
from seismo_core.earth.layers import COLUMNS, LABELS
from seismo_core.study.crust.times import Times
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import Listing, fixed
from seismo_core.times import format_utc


def plain_layers(model: VelocityModel) -> list[dict[str, Any]]:
    return [dict(zip(COLUMNS, layer, strict=True)) for layer in model.layers]


def fit_listing(found: CrustFit) -> Listing:
    ranges = found.ranges
    rows = []
    for layer, column in found.bounds.free.tolist():
        span = "{:.2f} to {:.2f}".format(*ranges[:, layer, column]) + (
            ", unresolved"
            if (layer, column) in found.unresolved
            else ", cut off"
            if (layer, column) in found.cut_off
            else ""
        )
        rows.append([f"{LABELS[column].split()[0]} {layer + 1}", fixed(found.model.layers[layer][column], 2), span])
    return Listing(("Value", "Best", "Good models"), rows)


def wave_listing(fits: Sequence[WaveFit]) -> Listing:
    return Listing(
        ("Record", "Correlation", "Lag (s)"),
        [[fit.name, fixed(fit.correlation, 2), fixed(fit.lag_s, 2)] for fit in fits],
    )


def kept_listing(models: Sequence[VelocityModel]) -> Listing:
    """Like tables 4.1 to 4.6 of Bekler (2004), one below the other."""
    rows = [
        [
            model.name,
            *(fixed(value, 2) for value in (top, layer[2], layer[1], layer[0])),
            model.note if number == 1 else "",
        ]
        for model in models
        for number, (top, layer) in enumerate(zip(model.tops_km.tolist(), model.layers, strict=True), 1)
    ]
    return Listing(("Model", "Top (km)", "Vs", "Vp", "Thickness (km)", "Remarks"), rows)


def plain_fit(found: CrustFit, fits: Sequence[WaveFit]) -> dict[str, Any]:
    layers = plain_layers(found.model)
    ranges = found.ranges.round(3)
    for layer, column in found.bounds.free.tolist():
        layers[layer][f"{COLUMNS[column]}_range"] = ranges[:, layer, column].tolist()
    records = [{"record": fit.name, "correlation": fit.correlation, "lag_s": fit.lag_s} for fit in fits]
    return {
        "correlation": found.correlation,
        "layers": layers,
        "evaluations": found.evaluations,
        "records": records,
        "warnings": found.warnings,
    }


def layer_listing(times: Times) -> Listing:
    best = times.best
    rows = []
    alike = [run for run in times.runs if run.model.tops_km.tolist() == best.model.tops_km.tolist()]
    for n, (top, layer) in enumerate(zip(best.model.tops_km, best.model.layers, strict=True)):
        speeds = [fixed(value, 2) for wave in (0, 1) for value in (layer[1 + wave], best.errors_km_s[n, wave])]
        ends = [run.model.layers[n][1] for run in alike]
        rows.append(
            [
                fixed(top, 1),
                *speeds,
                f"{min(ends):.2f} to {max(ends):.2f}",
                int(best.rays[n]),
                "" if best.sampled[n] else "Not sampled",
            ]
        )
    return Listing(("Top (km)", "Vp", "±", "Vs", "±", "Vp from all starts", "Rays", "Remarks"), rows)


def start_listing(times: Times) -> Listing:
    rows = [
        [
            run.start.name or "Own",
            fixed(run.rms_s[0], 3),
            fixed(run.rms_s[-1], 3),
            len(run.rms_s) - 1,
            ", ".join(f"{layer[1]:.2f}" for layer in run.model.layers),
        ]
        for run in times.runs
    ]
    return Listing(("Start", "First RMS (s)", "Last RMS (s)", "Iterations", "Vp"), rows)


def correction_listing(run: TimesRun) -> Listing:
    """List the station corrections in a form that can be read back as a table of corrections."""
    return Listing(
        ("Station", "P (s)", "S (s)"), [[code, fixed(p, 2), fixed(s, 2)] for code, (p, s) in run.corrections.items()]
    )


def event_listing(study: Study, times: Times) -> Listing:
    rows: list[list[Any]] = []
    for (key, first), time, place in (
        zip(times.chosen.items(), times.best.times, times.best.hypocentres, strict=True) if times.runs else ()
    ):
        numbers = (fixed(value, digits) for value, digits in zip(place, (4, 4, 1, 3), strict=True))
        rows.append([event_name(key, study.events[key]), format_utc(time)[0 if first.dated else 11 : -1], *numbers, ""])
    rows += [
        [event_name(key, study.events[key]), *[None] * 5, f"Left out. {cause}"] for key, cause in times.left_out.items()
    ]
    return Listing(("Event", "Time", "Latitude", "Longitude", "Depth (km)", "RMS (s)", "Remarks"), rows)


def plain_times(study: Study, times: Times) -> dict[str, Any]:
    best = times.best
    layers = plain_layers(times.best.model)
    for layer, errors, rays, sampled in zip(
        layers, best.errors_km_s.tolist(), best.rays.tolist(), best.sampled.tolist(), strict=True
    ):
        layer |= {"vp_error_km_s": errors[0], "vs_error_km_s": errors[1], "rays": rays, "sampled": sampled}
    keys = ("event", "time", "latitude", "longitude", "depth_km", "rms_s", "remarks")
    return {
        "rms_s": best.rms_s[-1],
        "layers": layers,
        "corrections": {code: {"p_s": p, "s_s": s} for code, (p, s) in best.corrections.items()},
        "starts": [
            {"name": run.start.name, "rms_s": run.rms_s, "layers": plain_layers(run.model)} for run in times.runs
        ],
        "events": [dict(zip(keys, row, strict=True)) for row in event_listing(study, times).rows],
        "warnings": times.warnings,
    }
