"""The stress from a study's mechanisms: those that it was given, and those of its own events."""

from collections.abc import Mapping
from dataclasses import dataclass

from seismo_core.basics import InputError, Progress, no_progress, part_between
from seismo_core.faults import Plane
from seismo_core.mechanisms import Focal, Polarity
from seismo_core.memo import Memo
from seismo_core.stress import StressSolution, stress_from_mechanisms, stress_from_polarities
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.mechanisms.run import find_mechanisms


@dataclass(frozen=True)
class Candidate:
    source: int | str
    """Its index among those that were opened, or its event's key."""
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
    """Their indices, in the solution's order."""
    solution: StressSolution | None
    problem: str


def candidates_of(study: Study, progress: Progress, memo: Memo) -> list[Candidate]:
    """An event without first motions joins by the mechanism that is set for it in the Crust tab."""
    found = [Candidate(index, mechanism) for index, mechanism in enumerate(study.stress.given)]
    solved = {mechanism.event: mechanism for mechanism in find_mechanisms(study, progress, memo) if mechanism.solution}
    for key, event in study.events.items():
        if key in solved:
            found.append(Candidate(key, solved[key].focal(study), tuple(solved[key].polarities.values())))
        elif text := study.tensor_settings(key).known.mechanism:
            facts = {**dict(event), "name": event_name(key, event), "used": study.motions_of(key).in_stress}
            found.append(Candidate(key, Focal(**Plane.parse(text)._asdict(), **facts)))
    return found


def find_stress(study: Study, progress: Progress = no_progress, memo: Memo | None = None) -> StudyStress:
    """If there is no solution, `problem` says why."""
    memo = memo or Memo()
    settings = study.stress.settings
    candidates = candidates_of(study, part_between(progress, 0, 0.3), memo)
    taken = [n for n, candidate in enumerate(candidates) if candidate.focal.used and not candidate.objection(study)]

    def solve() -> StressSolution:
        rest = part_between(progress, 0.3, 1)
        if settings.method != "horiuchi":
            return stress_from_mechanisms([candidates[n].focal.plane for n in taken], settings, rest)
        if not any(candidate.polarities for candidate in candidates):
            raise InputError("Horiuchi's method needs first motions, and only mechanisms were given.")
        return stress_from_polarities([candidates[n].polarities for n in taken], settings, rest)

    solution, problem = memo.attempt("stress", ([candidates[n] for n in taken], settings), solve)
    if problem and len(taken) < len(candidates):
        problem += f" Left out, as unticked, below the worst quality or without data: {len(candidates) - len(taken)}."
    return StudyStress(tuple(candidates), tuple(taken), solution, problem)


def with_used(study: Study, used: Mapping[int | str, bool]) -> Study:
    """By `Candidate.source`."""
    given = [
        mechanism.changed(used=used[n]) if used.get(n, mechanism.used) != mechanism.used else mechanism
        for n, mechanism in enumerate(study.stress.given)
    ]
    motions = {key: study.motions_of(key).changed(in_stress=use) for key, use in used.items() if isinstance(key, str)}
    return study.changed(stress=study.stress.changed(given=given), motions=study.motions | motions)


def add_mechanisms(study: Study, focals: list[Focal]) -> Study:
    known = {mechanism.changed(used=True) for mechanism in study.stress.given}
    return study.changed(
        stress=study.stress.changed(given=[*study.stress.given, *(focal for focal in focals if focal not in known)])
    )
