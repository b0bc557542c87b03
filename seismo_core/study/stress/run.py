"""The stress from a study's mechanisms: those that it was given, and those of its own events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from seismo_core.basics import InputError, Progress, no_progress, part_between, part_of
from seismo_core.earth.sphere import position_of, vector_of
from seismo_core.faults import Plane
from seismo_core.mechanisms import Focal, Polarity
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.stress import StressSettings, StressSolution, stress_from_mechanisms, stress_from_polarities
from seismo_core.stress.pooling import pooling_warnings
from seismo_core.stress.state import Stress
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.mechanisms.run import find_mechanisms


@dataclass(frozen=True)
class Candidate:
    source: int | str
    """The mechanism's index among the imported ones, or its event's key."""
    focal: Focal
    polarities: tuple[Polarity, ...] = ()

    def objection(self, study: Study) -> str:
        settings = study.stress.settings
        if settings.method == "horiuchi":
            return "No first motions." if not self.polarities else ""
        graded = len(self.focal.quality) == 1 and settings.worst_quality < self.focal.quality <= "F"
        return f"Quality {self.focal.quality}." if graded else ""


@dataclass(frozen=True)
class StudyStress:
    candidates: tuple[Candidate, ...]
    taken: tuple[int, ...]
    """The indices of the candidates that were used, in the order of the solution."""
    solution: StressSolution | None
    problem: str
    clusters: tuple["Cluster", ...] = ()
    """Every named cluster, including those that are not shown."""
    warnings: tuple[Notice, ...] = ()
    """Any warnings about pooled mechanisms, followed by the solution's own warnings."""


@dataclass(frozen=True)
class Cluster:
    name: str
    members: tuple[Candidate, ...]
    used: tuple[Candidate, ...]
    solution: StressSolution | None
    problem: str

    @property
    def centre(self) -> tuple[float, float] | None:
        places = [(each.focal.latitude, each.focal.longitude) for each in self.used or self.members]
        known = np.array([place for place in places if None not in place], dtype=float)
        if not len(known):
            return None
        latitude, longitude = position_of(vector_of(*known.T).mean(axis=0)).tolist()
        return latitude, longitude


def stress_places(clusters: Sequence[Cluster]) -> dict[str, tuple[tuple[float, float], Stress]]:
    """For a map: each cluster's centre and its stress, if it has both."""
    return {each.name: (centre, each.solution.stress) for each in clusters if each.solution and (centre := each.centre)}


def candidates_of(study: Study, progress: Progress, memo: Memo) -> list[Candidate]:
    """List the mechanisms. An event without first motions uses the mechanism that is set for it in the Crust tab."""
    found = [Candidate(index, mechanism) for index, mechanism in enumerate(study.stress.given)]
    solved = {mechanism.event: mechanism for mechanism in find_mechanisms(study, progress, memo) if mechanism.solution}
    for key, event in study.events.items():
        cluster = study.motions_of(key).cluster
        if key in solved:
            focal = solved[key].focal(study).changed(cluster=cluster)
            found.append(Candidate(key, focal, tuple(solved[key].polarities.values())))
        elif text := study.tensor_settings(key).known.mechanism:
            facts = {**dict(event), "name": event_name(key, event), "used": study.motions_of(key).in_stress}
            found.append(Candidate(key, Focal(**Plane.parse(text)._asdict(), **facts, cluster=cluster)))
    return found


def find_stress(study: Study, progress: Progress = no_progress, memo: Memo | None = None) -> StudyStress:
    """Invert a study's imported mechanisms, and those of its own events, for the stress.

    Parameters
    ----------
    study : Study
        The study. Its `stress` has the settings and may name a cluster. If it names none, all usable mechanisms are
        inverted together.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    StudyStress
        `solution` is a `seismo_core.stress.StressSolution`. If there is none, it is None and `problem` gives the
        reason. `candidates` has all the mechanisms, and `taken` has the indices of those that were used, in the order
        of the solution. `clusters` has the result of each named cluster, and `warnings` has the notices.
    """
    memo = memo or Memo()
    settings = study.stress.settings
    candidates = candidates_of(study, part_between(progress, 0, 0.3), memo)
    names = [name for name in dict.fromkeys(candidate.focal.cluster for candidate in candidates) if name]
    usable = [n for n, candidate in enumerate(candidates) if candidate.focal.used and not candidate.objection(study)]
    solved: dict[tuple[int, ...], tuple[StressSolution | None, str]] = {}

    def members_of(name: str) -> tuple[int, ...]:
        return tuple(n for n in usable if name in ("", candidates[n].focal.cluster))

    def solve(name: str) -> tuple[StressSolution | None, str]:
        if (indices := members_of(name)) not in solved:
            step = part_of(part_between(progress, 0.3, 1), len(solved), len(names) + 1)
            members = [candidates[n] for n in indices]
            inputs = ([(each.focal.plane, each.polarities) for each in members], settings)
            solved[indices] = memo.attempt(
                ("stress", name), inputs, lambda: _solve(members, candidates, settings, step)
            )
        return solved[indices]

    chosen = study.stress.cluster if study.stress.cluster in names else ""
    taken, (solution, problem) = members_of(chosen), solve(chosen)
    if problem and len(usable) < len(candidates):
        problem += f" {len(candidates) - len(usable)} more are unticked, are of too low a quality, or have no data."
    clusters = (
        Cluster(
            name,
            tuple(candidate for candidate in candidates if candidate.focal.cluster == name),
            tuple(candidates[n] for n in members_of(name)),
            *solve(name),
        )
        for name in names
    )
    warnings = [*pooling_warnings([candidates[n].focal for n in taken]), *solution.warnings] if solution else []
    return StudyStress(tuple(candidates), taken, solution, problem, tuple(clusters), tuple(warnings))


def _solve(
    members: Sequence[Candidate], every: Sequence[Candidate], settings: StressSettings, progress: Progress
) -> StressSolution:
    if settings.method != "horiuchi":
        return stress_from_mechanisms([member.focal.plane for member in members], settings, progress)
    if not any(candidate.polarities for candidate in every):
        raise InputError("Horiuchi's method needs first motions, and only mechanisms were given.")
    return stress_from_polarities([member.polarities for member in members], settings, progress)


def with_clusters(study: Study, clusters: Mapping[int | str, str], shown: str) -> Study:
    """`clusters` has new names by `Candidate.source`. An empty name takes a mechanism out of its cluster."""
    given = [
        focal.changed(cluster=clusters[n]) if n in clusters else focal for n, focal in enumerate(study.stress.given)
    ]
    motions = {
        key: study.motions_of(key).changed(cluster=name) for key, name in clusters.items() if isinstance(key, str)
    }
    return study.changed(stress=study.stress.changed(given=given, cluster=shown), motions=study.motions | motions)


def with_used(study: Study, used: Mapping[int | str, bool]) -> Study:
    """Set whether mechanisms are used. They are identified by `Candidate.source`."""
    given = [
        mechanism.changed(used=used[n]) if used.get(n, mechanism.used) != mechanism.used else mechanism
        for n, mechanism in enumerate(study.stress.given)
    ]
    motions = {key: study.motions_of(key).changed(in_stress=use) for key, use in used.items() if isinstance(key, str)}
    return study.changed(stress=study.stress.changed(given=given), motions=study.motions | motions)


def add_mechanisms(study: Study, focals: list[Focal], cluster: str = "") -> Study:
    """Add the mechanisms that the study does not have yet. They join the given cluster unless they name their own."""
    known = {focal.changed(used=True, cluster="") for focal in study.stress.given}
    cluster = "" if any(focal.cluster for focal in focals) else cluster
    taken = {focal.cluster for focal in study.stress.given}
    if cluster in taken - {""}:
        cluster = next(name for number in count(2) if (name := f"{cluster[:90]} {number}") not in taken)
    new = [
        focal.changed(cluster=focal.cluster or cluster) for focal in focals if focal.changed(cluster="") not in known
    ]
    return study.changed(stress=study.stress.changed(given=[*study.stress.given, *new]))
