"""Turning a fit by windows into a `Solution`, with its warnings."""

from collections.abc import Sequence

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice, as_notice
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.tensor.checks import azimuthal_gap_deg
from seismo_core.tensor.observation import Observation
from seismo_core.tensor.posterior import RESOLVED_DEG, kagan_angles_deg
from seismo_core.tensor.settings import RecordChoice, TensorSettings
from seismo_core.tensor.solution import AtDepth, RecordSummary, Solution, WaveFit
from seismo_core.tensor.windows.fitting import WindowFit
from seismo_core.tensor.windows.prior import CRUSTAL_KM, room_to_rupture
from seismo_core.tensor.windows.review import (
    SensorReview,
    left_out,
    misfits,
    review,
    shape_correlations,
    source_to_show,
    wave_fits,
)
from seismo_core.tensor.windows.size import Size, widened

_WIDEST_GAP_DEG = 315.0
_SURELY = 0.9
_POOR_RECORD, _GOOD_FIT = 0.25, 0.5
"""A record is named if its mean correlation is below the first value, while the median of all is above the second."""
_LEANS = 1.3
"""The result depends on the neighbours if the 90 % angle is this factor wider without them."""
_EXCHANGED_DEG = 90.0
"""The Kagan angle between a mechanism and the one with P and T exchanged."""
_ONE_SIDED_DEG = ((280.0, 340.0), (0.0, 100.0))
"""The 90 % angle has a lower limit that rises over this range of azimuthal gaps, through this range of angles.

If all stations lie on one side, an error of the path cannot be distinguished from the source.
"""


def solution_of(
    fit: WindowFit,
    size: Size,
    observations: Sequence[Observation],
    choices: Sequence[RecordChoice],
    settings: TensorSettings,
) -> Solution:
    """The records of `fit` are those of `observations` that are used."""
    posterior = fit.posterior
    used = [index for index, choice in enumerate(choices) if choice.used]
    reviews = [review(fit, *pair) for pair in zip(fit.sensors, fit.likelihoods, strict=True)]
    shown = source_to_show(fit)
    waves = [wave.of_records(used) for reviewed in reviews for wave in wave_fits(fit, reviewed, shown)]
    moment = float(np.median(fit.sources.moments)) * fit.guess.moment_nm
    mw = float(moment_magnitude(moment, settings.mw_formula))
    depth = _middle(posterior.depths_km)
    best = AtDepth(depth, posterior.tensor(posterior.best, moment), mw, _reduction_percent(waves))
    by_record = {
        used[record]: (reviewed, place) for reviewed in reviews for place, record in enumerate(reviewed.sensor.records)
    }
    fits_well = bool(np.median(shape_correlations(waves) or 0) > _GOOD_FIT)
    summaries = [
        _summary(
            observation, choice, [wave for wave in waves if index in wave.records], by_record.get(index), fits_well
        )
        for index, (observation, choice) in enumerate(zip(observations, choices, strict=True))
    ]
    gap = azimuthal_gap_deg([reviewed.sensor.ray.azimuth_deg or 0 for reviewed in reviews])
    angle = max(posterior.kagan_90_deg, float(np.interp(gap, *_ONE_SIDED_DEG)))
    if _is_sign_open(fit, size):
        angle = max(angle, _EXCHANGED_DEG)
    warnings = [
        as_notice(text).about(record.observation.name)
        for record in summaries
        if record.choice.used
        for text in filter(None, (record.suspicion, *record.warnings))
    ]
    return Solution(
        best,
        _scan(fit),
        tuple(summaries),
        None,
        gap,
        tuple(_unresolved(fit, size, waves, gap, angle)),
        (*warnings, *size.warnings, *regional_warnings(fit), *_warnings(fit, reviews, gap)),
        settings,
        angle,
        widened(size.mw, fit, waves)[0],
        float(np.median(posterior.durations_s)),
        float(np.median(posterior.delays_s)),
        posterior,
        tuple(waves),
        size.is_lower_bound,
        fit.regional,
    )


def _is_sign_open(fit: WindowFit, size: Size) -> bool:
    """Whether the mechanism's sign rests on waves that are shorter than the rupture, with no support from neighbours.

    A later part of the rupture can shift such a wave by half its period, and the wave then seems reversed.
    """
    return size.is_lower_bound and not fit.lower_bound and (fit.regional is None or fit.regional.disagree)


def _middle(values: Array) -> float:
    return float(np.sort(values)[len(values) // 2])


def _reduction_percent(waves: Sequence[WaveFit]) -> float:
    """Return the variance reduction of the waves whose shapes are fitted, with the same weight for each wave."""
    fitted = [wave for wave in waves if wave.use == "shape and size"] or waves
    if not fitted:
        return 0.0
    scales = np.array([1 / (1 + wave.ratio**2) for wave in fitted])
    ratios, likeness = np.array([(wave.ratio, wave.correlation) for wave in fitted]).T
    return float(100 * (1 - scales @ (ratios**2 - 2 * ratios * likeness + 1) / (scales @ ratios**2 + 1e-300)))


def _scan(fit: WindowFit) -> tuple[AtDepth, ...]:
    """Return the central source at each depth that is not ruled out."""
    posterior = fit.posterior
    scan = []
    for depth in fit.depths_km:
        rows = np.flatnonzero(posterior.depths_km == depth)
        chance = 100 * len(rows) / len(posterior.mws)
        if chance >= 0.5:
            moment = float(np.median(fit.sources.moments[rows])) * fit.guess.moment_nm
            tensor = posterior.tensor(posterior.central(rows[:: len(rows) // 100 + 1]), moment)
            scan.append(AtDepth(depth, tensor, float(np.median(posterior.mws[rows])), None, chance))
    return tuple(scan)


def _summary(
    observation: Observation,
    choice: RecordChoice,
    waves: list[WaveFit],
    reviewed: tuple[SensorReview, int] | None,
    others_fit: bool,
) -> RecordSummary:
    if reviewed is None:
        text = "No wave stands above its noise before P. If the record has large waves, its time may be too early."
        notices = (Notice("only-noise", text, setting="samples"),) if choice.used else ()
        return RecordSummary(observation, choice, None, None, "", notices)
    sensor_review, place = reviewed
    suspicion = ""
    if sensor_review.reversed_chances[place] > _SURELY:
        suspicion = Notice(
            "looks-reversed",
            "It looks reversed, so it is fitted with its sign changed. If you agree, flip it.",
            "serious",
            setting="station",
        )
    elif sensor_review.has_wrong_gain:
        suspicion = Notice(
            "gain-looks-wrong",
            f"Its gain looks wrong: its amplitude is {sensor_review.ratio:.2g} times what the other records predict.",
            "serious",
            setting="instrument",
        )
    lost = [wave.wave for wave in waves if wave.use == "nothing"]
    warnings = [left_out(lost, "info")] if lost else []
    likeness = shape_correlations(waves)
    if others_fit and likeness and np.mean(likeness) < _POOR_RECORD and not suspicion:
        text = "It fits far worse than the other records. Check its polarity, and whether its time is a minute off."
        warnings.append(Notice("unlike-synthetics", text, setting="station"))
    body = [wave.shift_s for wave in waves if wave.wave in ("P", "S")] or [wave.shift_s for wave in waves]
    shift = float(np.median(body)) + (choice.shift_s or 0)
    return RecordSummary(
        observation,
        choice,
        shift,
        _reduction_percent(waves),
        suspicion,
        tuple(warnings),
        sensor_review.reversed_chances[place],
    )


def _unresolved(fit: WindowFit, size: Size, waves: Sequence[WaveFit], gap_deg: float, angle_deg: float) -> list[str]:
    posterior = fit.posterior
    reasons = []
    if fit.lower_bound:
        reasons.append("every wave is clipped or incomplete, so that Mw is only a lower bound")
    if len({sensor.station for sensor in fit.sensors}) < 3:
        reasons.append("it takes three stations to check one against the others")
    elif gap_deg > _WIDEST_GAP_DEG:
        reasons.append("all the stations lie in one direction")
    if size.depth_is_open:
        reasons.append("both a shallow and a deep source fit")
    if _is_sign_open(fit, size):
        reasons.append("the waves are too short for so long a rupture, and no neighbours support the mechanism")
    reasons += misfits(waves)
    if angle_deg > RESOLVED_DEG:
        rivals = [
            f"{family.tensor.planes[0]} has a chance of {family.chance:.0%}" for family in posterior.families[1:2]
        ]
        reasons += [f"the mechanism is known only to within {angle_deg:.0f}°", *rivals]
    return reasons


def regional_warnings(fit: WindowFit) -> list[Notice]:
    if (regional := fit.regional) is None:
        return []
    warnings = []
    if regional.disagree:
        text = "The mechanisms of the other earthquakes at this place fit the records poorly."
        warnings.append(Notice("unlike-neighbours", text, setting="tensor"))
    alone, both = regional.alone, fit.posterior
    is_moved = kagan_angles_deg(alone.frames[[alone.best]], both.frames[[both.best]]).item() > RESOLVED_DEG
    if is_moved or alone.kagan_90_deg > _LEANS * both.kagan_90_deg:
        text = (
            "The mechanism rests partly on the other earthquakes of this place. The records alone give "
            f"{alone.tensor(alone.best).planes[0]}, to within {alone.kagan_90_deg:.0f}°."
        )
        warnings.append(Notice("rests-on-neighbours", text, "info", setting="tensor"))
    return warnings


def _warnings(fit: WindowFit, reviews: Sequence[SensorReview], gap_deg: float) -> list[Notice]:
    posterior = fit.posterior
    warnings = []
    for reviewed in reviews:
        if reviewed.polarities[1::2].sum() > 0.99 and max(reviewed.reversed_chances) <= _SURELY:
            text = f"The two horizontals of {reviewed.sensor.station} disagree in sign. Check which is right."
            warnings.append(Notice("horizontals-disagree", text, "serious", setting="station"))
    is_reweighted = ~np.isclose(room_to_rupture(posterior.frames, posterior.mws), 1)
    if fit.usual_faulting and is_reweighted.mean() > 0.5 and _middle(posterior.depths_km) < CRUSTAL_KM:
        text = (
            "The dip rests partly on the rule that great thrusts dip about 15°, and so does Mw. To see the result "
            "without it, untick Prefer usual faulting."
        )
        warnings.append(Notice("rests-on-usual-faulting", text, "info", setting="tensor"))
    if gap_deg > 180:
        warnings.append(Notice("wide-gap", f"The stations leave a gap of {gap_deg:.0f}°."))
    shallowest, deepest = posterior.depth_range_km
    if len(fit.depths_km) > 1 and _middle(posterior.depths_km) == fit.depths_km[-1]:
        text = "The best depth is the deepest that was tried. Give the event's depth, or more depths."
        warnings.append(Notice("depth-at-limit", text, "serious", setting="tensor"))
    elif deepest > 5 * shallowest and deepest - shallowest > 50:
        warnings.append(Notice("depth-unresolved", f"The depth is not resolved: {shallowest:g} to {deepest:g} km fit."))
    nearest_km = min(review.sensor.ray.distance_km for review in reviews)
    length_km = 2 * np.median(posterior.durations_s)
    if nearest_km < 2 * length_km:
        text = f"A station {nearest_km:.0f} km away is too near for a fault that is about {length_km:.0f} km long."
        warnings.append(Notice("station-too-near", text))
    if motions := fit.first_motions:
        wrong = int(np.sum(motions.amplitudes(posterior.frames[[posterior.best]]) < 0))
        if 3 * wrong > len(motions.signs):
            text = f"{wrong} of {len(motions.signs)} first motions disagree."
            warnings.append(Notice("first-motions-disagree", text))
    return warnings
