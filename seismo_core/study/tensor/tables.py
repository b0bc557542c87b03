"""A tensor solution as tables and plain values."""

from typing import Any

from seismo_core.faults import MomentTensor, Plane, kagan_angle_deg
from seismo_core.notices import Notice
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.study.listing import Listing, interval, or_more, shown
from seismo_core.tensor import Solution
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.posterior import Posterior
from seismo_core.tensor.windows.neighbours import CREDIT, Neighbours, Regional

METHODS = {"windows": "Windows", "waveforms": "Whole waveforms"}
ELEMENTS = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")
_OF_WAVES = ("station", "component", "wave", "band_hz", "shift_s", "correlation", "ratio", "use")


def angle_to_published(solution: Solution) -> float | None:
    text = solution.settings.published
    return kagan_angle_deg(solution.best.tensor, MomentTensor.of_plane(Plane.parse(text))) if text else None


def verdict(solution: Solution) -> list[Notice]:
    return (
        [
            Notice(
                "unresolved",
                f"The data do not resolve this solution: {'; '.join(solution.unresolved)}.",
                "serious",
                setting="tensor",
            )
        ]
        if solution.unresolved
        else []
    )


def method_text(result: EventTensor) -> str:
    return f"Method: {METHODS[result.method].lower()}, {result.reason}."


def jackknife_mw(solution: Solution) -> list[float]:
    moments = solution.jackknife.moments_nm if solution.jackknife else ()
    return [float(moment_magnitude(moment, solution.settings.mw_formula)) for moment in moments]


def solution_listing(solution: Solution) -> Listing:
    best, spread = solution.best, solution.jackknife
    tensor = best.tensor
    angle = angle_to_published(solution)
    rows: list[list[Any]] = [["Mw", shown(best.mw, True)], ["Its 90 % interval", interval(solution.mw, True)]]
    if solution.mw_is_lower_bound:
        rows = [["Mw", or_more(solution.mw)], ["Mw of the best fit", shown(best.mw, True)]]
    rows += [[f"Plane {number}", str(plane)] for number, plane in enumerate(tensor.planes, 1)]
    rows += [["Uncertainty (90 %)", f"{solution.kagan_90_deg:.0f}°"], ["Depth (km)", f"{best.depth_km:g}"]]
    rows += [["Kagan angle", f"{angle:.0f}° to {solution.settings.published}"]] if angle is not None else []
    if posterior := solution.posterior:
        rows.append(["Depths that fit", "{:g} to {:g} km".format(*posterior.depth_range_km)])
        rows += [
            ["Also possible", f"{family.tensor.planes[0]}, {family.chance:.0%} chance"]
            for family in posterior.families[1:]
        ]
    if regional := solution.regional:
        alone, neighbours = regional.alone, regional.neighbours
        rows.append(["Records alone", f"{alone.tensor(alone.best).planes[0]} ± {alone.kagan_90_deg:.0f}°"])
        rows.append(["Typical neighbour", str(neighbours.tensor(neighbours.typical).planes[0])])
    rows += [["Duration (s)", shown(solution.duration_s)], ["Centroid delay (s)", shown(solution.delay_s)]]
    rows.append(["VR (%)", shown(best.variance_reduction_percent)])
    rows.append(["DC/CLVD/ISO (%)", "{:.0f} / {:.0f} / {:.0f}".format(*tensor.percentages)])
    if spread:
        rows.append(["Jackknife angle", f"up to {spread.largest_angle_deg:.0f}°"])
        rows.append(["Jackknife Mw", "{:.2f} to {:.2f}".format(*jackknife_mw(solution))])
        rows.append(["Jackknife depth", "{:g} to {:g} km".format(*spread.depths_km)])
    rows += [["Azimuthal gap", f"{solution.gap_deg:.0f}°"], ["M0 (N m)", shown(tensor.moment_nm)]]
    rows += [[f"{name} axis", str(axis)] for name, axis in tensor.axes.items()]
    rows += [[f"{name} (N m)", shown(value)] for name, value in zip(ELEMENTS, tensor.spherical, strict=True)]
    return Listing(("Result", "Value"), rows)


def record_listing(result: EventTensor) -> Listing:
    """One row for each of `result.names`."""
    fits = dict(zip(result.keys, result.solution.fits, strict=True)) if result.solution else {}
    rows = []
    for key, name in result.names.items():
        if fit := fits.get(key):
            notes = (["Flipped."] if fit.choice.flipped else []) + (
                ["Shifted by hand."] if fit.choice.shift_s is not None else []
            )
            notes += [fit.suspicion, *fit.warnings]
            if not fit.suspicion and (chance := getattr(fit, "reversed_chance", None) or 0) > 0.4:
                notes.append(f"Its polarity is uncertain: the other has a chance of {chance:.0%}.")
            reduction = fit.variance_reduction_percent
            rows.append([name, reduction and round(reduction), shown(fit.shift_s, True), " ".join(filter(None, notes))])
        else:
            rows.append([name, None, None, result.unusable.get(key, "")])
    return Listing(("Record", "VR (%)", "Shift (s)", "Remarks"), rows)


def depth_listing(solution: Solution) -> Listing:
    rows = [
        [
            at_depth.depth_km,
            shown(at_depth.chance_percent if solution.posterior else at_depth.variance_reduction_percent),
            shown(at_depth.mw, True),
            *map(str, at_depth.tensor.planes),
            round(at_depth.tensor.percentages[0]),
        ]
        for at_depth in solution.scan
    ]
    measure = "Chance (%)" if solution.posterior else "VR (%)"
    return Listing(("Depth (km)", measure, "Mw", "Plane 1", "Plane 2", "DC (%)"), rows)


def family_listing(posterior: Posterior) -> Listing:
    rows = [
        [round(100 * family.chance), *map(str, family.tensor.planes), shown(family.mw, True), family.depth_km]
        for family in posterior.families
    ]
    return Listing(("Chance (%)", "Plane 1", "Plane 2", "Mw", "Depth (km)"), rows)


def wave_listing(solution: Solution) -> Listing:
    rows = [
        [
            f"{wave.station} {wave.component}",
            wave.wave,
            "{:.0f} to {:.0f}".format(*wave.times_s[[0, -1]]),
            wave.periods_text,
            *((shown(wave.shift_s), shown(wave.correlation, True)) if wave.use == "shape and size" else (None, None)),
            shown(wave.ratio, True),
            wave.use,
        ]
        for wave in solution.waves
    ]
    return Listing(("Record", "Wave", "Time (s)", "Periods", "Shift (s)", "Correlation", "Size ratio", "Fitted"), rows)


def neighbour_listing(neighbours: Neighbours) -> Listing:
    rows = [
        [
            str(Plane(*neighbours.planes[row])),
            str(neighbours.days[row]),
            shown(neighbours.mws[row], True),
            round(neighbours.distances_km[row]),
            round(neighbours.depths_km[row]),
        ]
        for row in range(len(neighbours))
    ]
    return Listing(("Plane", "Date", "Mw", "Δ (km)", "Depth (km)"), rows)


def _plain_regional(regional: Regional) -> dict[str, Any]:
    alone, neighbours = regional.alone, regional.neighbours
    return {
        "count": len(neighbours),
        "typical": neighbours.tensor(neighbours.typical).planes[0]._asdict(),
        "records_alone": {
            **alone.tensor(alone.best).planes[0]._asdict(),
            "kagan_90_deg": alone.kagan_90_deg,
            "mw": alone.mw.value,
        },
        "odds": regional.odds,
        "disagree": regional.disagree,
        "source": CREDIT,
    }


def plain_solution(result: EventTensor, solution: Solution) -> dict[str, Any]:
    best, tensor, spread = solution.best, solution.best.tensor, solution.jackknife
    return {
        "depth_km": best.depth_km,
        "mw": best.mw,
        "mw_low": solution.mw.low,
        "mw_high": solution.mw.high,
        "mw_is_lower_bound": solution.mw_is_lower_bound,
        "neighbours": solution.regional and _plain_regional(solution.regional),
        "method": result.method,
        "kagan_90_deg": solution.kagan_90_deg,
        "duration_s": solution.duration_s,
        "centroid_delay_s": solution.delay_s,
        "families": [
            {**family.tensor.planes[0]._asdict(), "chance": family.chance, "mw": family.mw, "depth_km": family.depth_km}
            for family in (solution.posterior.families if solution.posterior else ())
        ],
        **tensor.planes[0]._asdict(),
        "variance_reduction_percent": best.variance_reduction_percent,
        "other_plane": tensor.planes[1]._asdict(),
        "moment_nm": tensor.moment_nm,
        "tensor_nm": dict(zip(map(str.lower, ELEMENTS), tensor.spherical, strict=True)),
        "axes": {name: axis._asdict() for name, axis in tensor.axes.items()},
        **dict(zip(("dc_percent", "clvd_percent", "iso_percent"), tensor.percentages, strict=True)),
        "azimuthal_gap_deg": solution.gap_deg,
        "kagan_angle_deg": angle_to_published(solution),
        "jackknife": spread
        and {"angle_deg": spread.largest_angle_deg, "mw": jackknife_mw(solution), "depth_km": spread.depths_km},
        "resolved": not solution.unresolved,
        "depths": [
            {name: getattr(at_depth, name) for name in ("depth_km", "variance_reduction_percent", "chance_percent")}
            for at_depth in solution.scan
        ],
        "records": [
            {
                "name": fit.observation.name,
                "used": fit.choice.used,
                "flipped": fit.choice.flipped,
                "shift_s": fit.shift_s,
                "variance_reduction_percent": fit.variance_reduction_percent,
                "suspicion": fit.suspicion,
                "other_polarity_chance": getattr(fit, "reversed_chance", None),
            }
            for fit in solution.fits
        ],
        "windows": [
            {name: getattr(wave, name) for name in _OF_WAVES} | {"span_s": wave.times_s[[0, -1]].tolist()}
            for wave in solution.waves
        ],
        "warnings": [*verdict(solution), *result.warnings],
    }
