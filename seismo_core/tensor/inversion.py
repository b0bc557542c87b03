"""The moment tensor that fits a set of records best, at each depth, and how far to trust it.

Time-domain least squares on Green's functions, as in Minson and Dreger (2008).
"""

from collections.abc import Sequence

import numpy as np

from seismo_core.basics import InputError
from seismo_core.faults import MomentTensor, kagan_angle_deg
from seismo_core.notices import Notice, as_notice
from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.tensor import checks
from seismo_core.tensor.couples import starting_tensors
from seismo_core.tensor.observation import Prepared
from seismo_core.tensor.search import Problem
from seismo_core.tensor.settings import RecordChoice, TensorSettings
from seismo_core.tensor.solution import AtDepth, RecordFit, Solution

_DIFFERENT_DEG, _RESOLVED_DEG = 30, 45
_USUAL_DEG, _USUAL_MW = 20.0, 0.15
"""These are the 90 % errors of the mechanism and of Mw that the velocity model alone causes.

They were tuned on the Byron earthquake and on Hojedk 2017.
"""


def invert(
    records: Sequence[Prepared], settings: TensorSettings, choices: Sequence[RecordChoice] | None = None
) -> Solution:
    """Find the moment tensor and the depth that fit whole waveforms best.

    The method is least squares in the time domain, at each depth, with a search for the time shifts of the records.

    Parameters
    ----------
    records : sequence of Prepared
        The results of `prepare`. Their Green's functions must be for the depths of `settings.depths_km`, in that order.
    settings : TensorSettings
        The kind of source, the depths, the largest shift, the weights and the regularization.
    choices : sequence of RecordChoice, optional
        One for each record. Only `used`, `flipped`, `shift_s` and `weight` have an effect here. By default, every
        record is used as it is.

    Returns
    -------
    Solution
        The best source, the best source at each depth, the fits and the uncertainty.

    Raises
    ------
    InputError
        If no record is in use, or if the records hold no signal in the band.

    References
    ----------
    Minson and Dreger (2008).
    """
    choices = choices or [RecordChoice()] * len(records)
    used = [index for index, choice in enumerate(choices) if choice.used]
    if not used:
        raise InputError("No record is in use.")
    problem = Problem([records[n] for n in used], [choices[n] for n in used], settings)
    depths = settings.depths_km
    signs = np.ones((1, len(used)))
    starts = starting_tensors(16 if len(used) <= checks.FEW_RECORDS else 2)  # many records leave one minimum
    if settings.regularized:
        problem.regularize(
            max(trials.reductions.max() for trials in problem.scan(range(0, len(depths), 3), starts[:6]))
        )
    explored = problem.scan(range(len(depths)), starts)
    trials = [problem.best(depth, signs, trials) for depth, trials in enumerate(explored)]
    scan = []
    for depth_km, trial in zip(depths, trials, strict=True):
        tensor = MomentTensor(tuple(trial.tensors[0].tolist()))
        if not tensor.moment_nm > 0:
            raise InputError("The records hold no signal in this band.")
        scan.append(
            AtDepth(
                depth_km,
                tensor,
                float(moment_magnitude(tensor.moment_nm, settings.mw_formula)),
                float(trial.reductions[0]),
            )
        )
    depth = int(np.argmax([trial.reductions[0] for trial in trials]))
    shifts = dict(zip(used, problem.shifts_s[np.arange(len(used)), trials[depth].shifts[0]].tolist(), strict=True))
    suspicions = {used[index]: text for index, text in checks.suspects(problem, trials).items()}
    fits = []
    for index, (record, choice) in enumerate(zip(records, choices, strict=True)):
        shift = shifts.get(index, choice.shift_s or 0.0)
        observed = record.observed(shift) * (-1 if choice.flipped else 1)
        synthetic = np.array(scan[depth].tensor.elements) @ record.elements[depth]
        fits.append(RecordFit(record, choice, shift, observed, synthetic, suspicions.get(index, "")))
    observations = [records[n].observation for n in used]
    spread = checks.jackknife(
        problem, [observation.station for observation in observations], trials, depths, scan[depth].tensor
    )
    gap = checks.azimuthal_gap_deg([observation.ray.azimuth_deg or 0 for observation in observations])
    warnings = [
        as_notice(text).about(fit.record.observation.name)
        for fit in fits
        if fit.choice.used
        for text in filter(None, (fit.suspicion, *fit.record.warnings))
    ]
    pinned = [
        records[n].observation.name
        for n, limit in zip(used, problem.limits_s, strict=True)
        if choices[n].shift_s is None and 0 < 0.95 * limit <= abs(shifts[n])
    ]
    if pinned:
        warnings.append(
            Notice("shift-at-limit", f"At the largest shift allowed: {', '.join(pinned)}.", setting="tensor")
        )
    warnings += _about_depth(scan, depth) + (
        [Notice("wide-gap", f"The stations leave a gap of {gap:.0f}°.")] if gap > 180 else []
    )
    if 4 <= len(used) <= 8:
        warnings.append(Notice("few-records", f"With only {len(used)} records, the mechanism is often 30° off."))
    unresolved = _unresolved(scan[depth], spread, checks.weakness(problem, depth), len(used), settings)
    other = checks.rival(problem, explored, scan[depth].tensor)
    angle = kagan_angle_deg(other, scan[depth].tensor) if other else 0.0
    if other and angle > _DIFFERENT_DEG:
        unresolved.append(f"{other.planes[0]}, which is {angle:.0f}° away, fits about as well")
    within_deg, mw = _uncertainty(scan[depth], spread, angle, len(used))
    if within_deg > _RESOLVED_DEG and not unresolved:
        unresolved.append(f"the mechanism is known only to within {within_deg:.0f}°")
    return Solution(
        scan[depth],
        tuple(scan),
        tuple(fits),
        spread,
        gap,
        tuple(unresolved),
        tuple(warnings),
        settings,
        within_deg,
        mw,
        settings.duration_s,
        settings.duration_s / 2,
    )


def _uncertainty(
    best: AtDepth, spread: checks.Jackknife | None, rival_deg: float, count: int
) -> tuple[float, Estimate]:
    """Estimate the 90 % Kagan angle and the interval of Mw from the jackknife, the best alternative and the misfit."""
    if spread is None:
        return 100.0, Estimate(best.mw, best.mw - 3 * _USUAL_MW, best.mw + 3 * _USUAL_MW)
    misfit = max(1 - (best.variance_reduction_percent or 0) / 100, 0)
    angle = np.linalg.norm(
        [
            _USUAL_DEG,
            max(spread.largest_angle_deg, rival_deg),
            120 * np.sqrt(misfit / count),
            120 * max(misfit - 0.45, 0),
        ]
    )
    half = float(np.hypot(_USUAL_MW, np.log10(spread.moments_nm[1] / spread.moments_nm[0]) / 1.5))
    return min(float(angle), 110), Estimate(best.mw, best.mw - half, best.mw + half)


def _about_depth(scan: Sequence[AtDepth], best: int) -> list[Notice]:
    if len(scan) == 1:
        return []
    top = scan[best].variance_reduction_percent or 0
    alike = [
        at_depth.depth_km for at_depth in scan if top - (at_depth.variance_reduction_percent or 0) < 0.05 * (100 - top)
    ]
    notes = (
        [Notice("depth-at-limit", "The best depth is at the end of those tried.", setting="tensor")]
        if best in (0, len(scan) - 1)
        else []
    )
    wide = alike[-1] - alike[0] >= max(10, scan[best].depth_km)
    return notes + (
        [Notice("depth-unresolved", f"The depth is not resolved: {alike[0]:g} to {alike[-1]:g} km fit about as well.")]
        if wide
        else []
    )


def _unresolved(
    best: AtDepth, spread: checks.Jackknife | None, weakness: float, count: int, settings: TensorSettings
) -> list[str]:
    reasons = []
    if (best.variance_reduction_percent or 0) < 40:
        reasons.append(f"the synthetics explain only {best.variance_reduction_percent:.0f} % of the records")
    if spread is None or count < 4:
        reasons.append("it takes three stations and four records to check one against the others")
    elif spread.largest_angle_deg > _DIFFERENT_DEG:
        reasons.append(f"leaving out one station turns the mechanism by {spread.largest_angle_deg:.0f}°")
    if weakness > (100 if settings.kind == "dc" else 25):
        reasons.append("some kind of faulting would leave almost no mark on these records")
    return reasons
