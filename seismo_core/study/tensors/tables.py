"""A tensor solution as tables and plain values."""

from typing import Any

from seismo_core.spectra.source import moment_magnitude
from seismo_core.study.reports.tables import Listing, shown
from seismo_core.study.tensors.event import EventTensor
from seismo_core.tensor import MomentTensor, Plane, Solution, kagan_angle_deg

ELEMENTS = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")


def angle_to_published(solution: Solution) -> float | None:
    text = solution.settings.published
    return kagan_angle_deg(solution.best.tensor, MomentTensor.of_plane(Plane.parse(text))) if text else None


def verdict(solution: Solution) -> list[str]:
    return [f"The data do not resolve this solution: {'; '.join(solution.unresolved)}."] * bool(solution.unresolved)


def jackknife_mw(solution: Solution) -> list[float]:
    moments = solution.jackknife.moments_nm if solution.jackknife else ()
    return [float(moment_magnitude(moment, solution.settings.mw_formula)) for moment in moments]


def solution_listing(solution: Solution) -> Listing:
    best, spread = solution.best, solution.jackknife
    tensor, angle = best.tensor, angle_to_published(solution)
    rows: list[list[Any]] = [["Mw", shown(best.mw, True)], ["Depth (km)", f"{best.depth_km:g}"]]
    rows += [[f"Plane {number}", str(plane)] for number, plane in enumerate(tensor.planes, 1)]
    rows += [["Kagan angle", f"{angle:.0f}° to {solution.settings.published}"]] if angle is not None else []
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
            notes = ["Flipped."] * fit.choice.flipped + ["Shifted by hand."] * (fit.choice.shift_s is not None)
            notes += [fit.suspicion, *fit.record.warnings]
            rows.append(
                [name, round(fit.variance_reduction_percent), shown(fit.shift_s, True), " ".join(filter(None, notes))]
            )
        else:
            rows.append([name, None, None, result.unusable.get(key, "")])
    return Listing(("Record", "VR (%)", "Shift (s)", "Remarks"), rows)


def depth_listing(solution: Solution) -> Listing:
    rows = [
        [
            one.depth_km,
            shown(one.variance_reduction_percent),
            shown(one.mw, True),
            *map(str, one.tensor.planes),
            round(one.tensor.percentages[0]),
        ]
        for one in solution.scan
    ]
    return Listing(("Depth (km)", "VR (%)", "Mw", "Plane 1", "Plane 2", "DC (%)"), rows)


def plain_solution(result: EventTensor, solution: Solution) -> dict[str, Any]:
    best, tensor, spread = solution.best, solution.best.tensor, solution.jackknife
    return {
        "depth_km": best.depth_km,
        "mw": best.mw,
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
            {"depth_km": one.depth_km, "variance_reduction_percent": one.variance_reduction_percent}
            for one in solution.scan
        ],
        "records": [
            {
                "name": fit.record.observation.name,
                "used": fit.choice.used,
                "flipped": fit.choice.flipped,
                "shift_s": fit.shift_s,
                "variance_reduction_percent": fit.variance_reduction_percent,
                "suspicion": fit.suspicion,
            }
            for fit in solution.fits
        ],
        "warnings": [*verdict(solution), *result.warnings],
    }
