"""The stress as tables, and as files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats.mechanisms.writing import write_mechanisms
from seismo_core.notices import Notice
from seismo_core.stress import StressSolution
from seismo_core.study.document.model import Study
from seismo_core.study.listing import Listing, fixed
from seismo_core.study.stress.run import Cluster, StudyStress

MISFITS = {"michael": "Slip to shear (°)", "gephart": "Rotation (°)", "horiuchi": "Wrong polarities (%)"}


def stress_listing(solution: StressSolution) -> Listing:
    stress, method = solution.stress, solution.settings.method
    rows: list[list[Any]] = [
        [f"σ{n}", str(axis), f"± {cone:.0f}°"]
        for n, (axis, cone) in enumerate(zip(stress.axes, solution.cones_deg, strict=True), 1)
    ]
    rows += [
        ["R", fixed(stress.shape_ratio, 2), "{:.2f} to {:.2f}".format(*solution.ratio_range)],
        ["SHmax", f"{stress.shmax_deg:.0f}°", f"± {solution.shmax_error_deg:.0f}°"],
        ["Regime", stress.regime, ""],
        ["Misfit", f"{solution.misfits.mean():.1f}{' %' if method == 'horiuchi' else '°'}", ""],
        [
            "Friction",
            fixed(solution.friction, 2),
            (
                "searched"
                if method == "michael" and solution.settings.planes == "unstable" and not solution.settings.friction
                else ""
            ),
        ],
    ]
    return Listing((f"{len(solution.misfits)} events", "", f"{solution.settings.confidence_percent:g} %"), rows)


def _faults(solution: StressSolution) -> list[dict[str, Any]]:
    parts = zip(solution.misfits.tolist(), solution.instabilities.tolist(), solution.certainty.tolist(), strict=True)
    return [
        {"misfit": misfit, "instability": loose, "plane_certainty": None if sure != sure else sure}
        for misfit, loose, sure in parts
    ]


def fault_listing(study: Study, result: StudyStress) -> Listing:
    rows: list[list[Any]] = [
        [candidate.focal.name, str(candidate.focal.plane), "", None, None, None, candidate.objection(study)]
        for candidate in result.candidates
    ]
    if solution := result.solution:
        for n, plane, marks in zip(result.taken, solution.faults, _faults(solution), strict=True):
            rows[n][2:6] = (
                str(plane),
                fixed(marks["plane_certainty"], 2),
                fixed(marks["instability"], 2),
                fixed(marks["misfit"], 1),
            )
    return Listing(
        ("Event", "Mechanism", "Fault", "Certainty", "Instability", MISFITS[study.stress.settings.method], "Remarks"),
        rows,
    )


def cluster_listing(clusters: Sequence[Cluster], method: str) -> Listing:
    """Like table 4.1 of Korkusuz (2012). Axes are azimuth/plunge, with their cones."""
    rows = []
    for cluster in clusters:
        cells: list[Any] = [None] * 8
        remarks = cluster.problem
        if solution := cluster.solution:
            stress = solution.stress
            cells = [f"{axis} ± {cone:.0f}°" for axis, cone in zip(stress.axes, solution.cones_deg, strict=True)]
            cells += [fixed(stress.shape_ratio, 2), "{:.2f} to {:.2f}".format(*solution.ratio_range)]
            cells += [fixed(stress.shmax_deg, 0), fixed(solution.misfits.mean(), 1), stress.regime]
            remarks = " ".join(solution.warnings)
        polarities = sum(len(each.polarities) for each in cluster.used) or None
        rows.append([cluster.name, len(cluster.used), len(cluster.members), polarities, *cells, remarks])
    columns = ("Cluster", "Used", "Events", "Polarities", "σ1", "σ2", "σ3", "R", "Range of R", "SHmax (°)")
    return Listing((*columns, MISFITS[method], "Regime", "Remarks"), rows)


def plain_cluster(cluster: Cluster) -> dict[str, Any]:
    facts = {
        "cluster": cluster.name,
        "used": len(cluster.used),
        "events": len(cluster.members),
        "centre": cluster.centre,
    }
    return facts | (_plain_solution(cluster.solution) if cluster.solution else {"problem": cluster.problem})


def _plain_solution(solution: StressSolution) -> dict[str, Any]:
    stress = solution.stress
    axes = zip(stress.axes, solution.cones_deg.tolist(), strict=True)
    return {
        **{f"sigma{n}": {**axis._asdict(), "cone_deg": cone} for n, (axis, cone) in enumerate(axes, 1)},
        "shape_ratio": stress.shape_ratio,
        "shape_ratio_range": solution.ratio_range,
        "regime": stress.regime,
        "shmax_deg": stress.shmax_deg,
        "shmax_error_deg": solution.shmax_error_deg,
        "misfit": float(solution.misfits.mean()),
        "friction": solution.friction,
        "method": solution.settings.method,
        "confidence_percent": solution.settings.confidence_percent,
        "warnings": solution.warnings,
    }


def plain_stress(result: StudyStress, solution: StressSolution) -> dict[str, Any]:
    faults = zip(result.taken, solution.faults, _faults(solution), strict=True)
    return _plain_solution(solution) | {
        "warnings": result.warnings,
        "clusters": list(map(plain_cluster, result.clusters)),
        "faults": [
            {"event": result.candidates[n].focal.name, **plane._asdict(), **marks} for n, plane, marks in faults
        ],
    }


def export_stress(result: StudyStress, path: str | Path) -> list[Notice]:
    """Write the fault planes that a stress inversion chose, with a note that gives the stress.

    Parameters
    ----------
    result : StudyStress
        The result of `find_stress`.
    path : str or Path
        The file to write. Its ending selects a table (`.csv`), QuakeML (`.xml`) or GMT meca (`.meca`).

    Returns
    -------
    list of Notice
        The warnings from writing the file.

    Raises
    ------
    InputError
        If the result has no solution, if the ending is unknown, or if the file cannot be written.
    """
    if (solution := result.solution) is None:
        raise InputError(result.problem)
    listing = stress_listing(solution)
    facts = "; ".join(
        " ".join(map(str, row)).strip().replace("σ", "sigma").replace("±", "+-").replace("°", "")
        for row in listing.rows
    )
    note = f"Stress by the method {solution.settings.method} with {listing.columns[2]} limits: {facts}"
    focals = [
        result.candidates[n].focal.changed(**plane._asdict())
        for n, plane in zip(result.taken, solution.faults, strict=True)
    ]
    return write_mechanisms(Path(path), focals, _faults(solution), note, first_is_fault=True)
