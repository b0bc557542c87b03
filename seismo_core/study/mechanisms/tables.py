"""Mechanisms as tables, and as files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seismo_core.formats.mechanisms.writing import write_mechanisms
from seismo_core.mechanisms import Family, MechanismSolution
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import Listing, fixed
from seismo_core.study.mechanisms.run import EventMechanism


def remarks(solution: MechanismSolution) -> list[Notice]:
    others = [f"{family.plane} ({family.probability:.0%})" for family in solution.families[1:]]
    found = [Notice("other-solution", f"Another family fits too: {', '.join(others)}.", "serious")] if others else []
    gaps = Notice(
        "wide-gap",
        "The stations leave gaps of {:.0f}° in azimuth and {:.0f}° in take-off angle.".format(*solution.gaps_deg),
    )
    return found + ([gaps] if solution.preferred.quality == "E" else [])


def event_listing(study: Study, results: Sequence[EventMechanism]) -> Listing:
    rows: list[list[Any]] = []
    for mechanism in results:
        name = event_name(mechanism.event, study.events[mechanism.event])
        solution = mechanism.solution
        if solution is None:
            rows.append([name, "", "", None, len(mechanism.polarities), None, mechanism.problem])
        else:
            best = solution.preferred
            counts = solution.polarities, int(best.wrong.sum())
            rows.append(
                [
                    name,
                    str(best.plane),
                    best.quality,
                    fixed(best.uncertainty_deg, 0),
                    *counts,
                    " ".join(remarks(solution)),
                ]
            )
    return Listing(("Event", "Mechanism", "Quality", "± (°)", "Polarities", "Misfits", "Remarks"), rows)


def solution_listing(solution: MechanismSolution) -> Listing:
    best = solution.preferred
    axes = best.tensor.axes
    rows: list[list[Any]] = [
        ["Planes", " and ".join(map(str, best.tensor.planes))],
        ["P, T", f"{axes['P']}, {axes['T']}"],
        ["Quality", f"{best.quality}: ±{best.uncertainty_deg:.0f}°, probability {best.probability:.0%}"],
        [
            "Misfits",
            f"{int(best.wrong.sum())} of {solution.polarities}; the fewest possible is {solution.min_misfits}",
        ],
        ["Weighted", f"misfit {best.misfit:.0%}, station ratio {best.station_ratio:.2f}"],
    ]
    return Listing(("Solution", ""), rows)


def polarity_listing(result: EventMechanism, flipped: Sequence[str]) -> Listing:
    wrong = result.solution.preferred.wrong if result.solution else [False] * len(result.polarities)
    rows = [
        [
            name,
            "up" if polarity.up else "down",
            fixed(polarity.azimuth_deg, 0),
            fixed(polarity.takeoff_deg, 0),
            fixed(polarity.weight, 2),
            (("Misfit. " if bad else "") + ("Flipped." if name in flipped else "")).strip(),
        ]
        for (name, polarity), bad in zip(result.polarities.items(), wrong, strict=True)
    ]
    return Listing(("Station", "Motion", "Az.", "Take-off", "Weight", "Remarks"), rows)


def _marks(family: Family) -> dict[str, Any]:
    return {
        "uncertainty_deg": family.uncertainty_deg,
        "probability": family.probability,
        "misfits": int(family.wrong.sum()),
        "weighted_misfit": family.misfit,
        "station_ratio": family.station_ratio,
    }


def plain_mechanisms(study: Study, results: Sequence[EventMechanism]) -> dict[str, Any]:
    events, rejected = [], []
    for mechanism in results:
        name = event_name(mechanism.event, study.events[mechanism.event])
        if mechanism.solution:
            first, *others = (
                {**f.plane._asdict(), "quality": f.quality, **_marks(f)} for f in mechanism.solution.families
            )
            events.append(
                {"event": name, **first, "polarities": mechanism.solution.polarities, "other_families": others}
            )
        else:
            rejected.append({"event": name, "cause": mechanism.problem})
    return {"events": events, "rejected": rejected}


def export_mechanisms(study: Study, results: Sequence[EventMechanism], path: str | Path) -> list[Notice]:
    """Write the preferred focal mechanism of each event as a table, QuakeML or lines for GMT's meca.

    Parameters
    ----------
    study : Study
        The study from which the results were found.
    results : sequence of EventMechanism
        The results of `find_mechanisms`. Those without a solution are left out.
    path : str or Path
        The file to write. Its ending selects a table (`.csv`), QuakeML (`.xml`) or GMT meca (`.meca`).

    Returns
    -------
    list of Notice
        The warnings from writing the file.

    Raises
    ------
    InputError
        If no result has a solution, if the ending is unknown, or if the file cannot be written.
    """
    solved = [(mechanism, mechanism.solution) for mechanism in results if mechanism.solution]
    more = [
        {"polarities": s.polarities, **_marks(s.preferred), "remarks": " ".join(remarks(s))} for mechanism, s in solved
    ]
    return write_mechanisms(Path(path), [mechanism.focal(study) for mechanism, _ in solved], more)
