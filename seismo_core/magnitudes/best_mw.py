"""Which method gives an event's Mw, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import InputError, Progress
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.magnitudes import Mean
from seismo_core.magnitudes.formulas import MS_BY_PREFERENCE
from seismo_core.magnitudes.proxies import proxy_from_ms
from seismo_core.magnitudes.rows import FARTHEST_DEG, FROM_MS, MW, SPECTRA, TRAIN, Row
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.magnitudes.summaries import Summary, caveats_of, summary_of
from seismo_core.magnitudes.wave_train import WaveTrain, wave_train
from seismo_core.memo import Memo
from seismo_core.notices import as_notice
from seismo_core.spectra import Estimate
from seismo_core.spectra.attenuation import REGIONAL_KM
from seismo_core.spectra.relations import moment_magnitude
from seismo_core.tensor.event.inputs import EventInputs

_SMALLEST_TRAIN_MW = 4.0
_TOO_SMALL = "The earthquake is too small for it."


@dataclass(frozen=True)
class BestMw:
    method: str
    """A key of `METHODS`; empty if there is no Mw."""
    reason: str
    summaries: list[Summary]
    train_rows: tuple[Row, ...]


def best_mw(
    event: EventInputs, settings: MagnitudeSettings, every_row: Sequence[Row], progress: Progress, memo: Memo
) -> BestMw:
    """Choose the method for the event's Mw. `every_row` holds the rows of both the spectra and the amplitudes."""
    rows = [row for row in every_row if row.scale == MW]
    spectra = summary_of(rows, MW, "")
    train = None
    problem = _TOO_SMALL
    surely_small = spectra is not None and spectra.mean.value < _SMALLEST_TRAIN_MW - 0.3
    if settings.mw_method == "wave-train" or (settings.mw_method == "auto" and rows and not surely_small):
        try:
            train = wave_train(event, settings, progress, memo)
        except InputError as error:
            problem = error.notice
    distances = [row.distance_deg for row in rows if row.distance_deg is not None]
    if settings.mw_method == "auto" and train is None and min(distances, default=0) > FARTHEST_DEG:
        return _from_surface_waves(every_row, event.depth_km or 0)
    is_far = min(distances, default=0) * KM_PER_DEGREE > REGIONAL_KM
    if settings.mw_method == "auto" and is_far and as_notice(problem).code == "no-long-waves":
        return BestMw("", f"There is no Mw. {problem} So far away, shorter waves do not give the moment.", [], ())
    method, reason = _best_method(settings, spectra, train, problem, rows)
    return BestMw(method, reason, _mw_summaries(method, spectra, train, settings), train.rows if train else ())


def _from_surface_waves(rows: Sequence[Row], depth_km: float) -> BestMw:
    beyond = f"Every station is over {FARTHEST_DEG:g}° away, where neither the wave train nor a Brune spectrum holds."
    proxy = proxy_from_ms([ms for scale in MS_BY_PREFERENCE if (ms := summary_of(rows, scale, ""))], depth_km)
    if proxy is None:
        return BestMw("", f"There is no Mw. {beyond} There is no Ms of a shallow source to convert.", [], ())
    reason = f"Mw is converted from {proxy.source.name} by ISC-GEM's relation, so it is only a proxy. {beyond}"
    return BestMw(
        FROM_MS, reason, [Summary(MW, "", proxy.mw, False, {}, proxy.source.caveats, proxy.is_lower_bound)], ()
    )


def _best_method(
    settings: MagnitudeSettings,
    spectra: Summary | None,
    train: WaveTrain | None,
    problem: str,
    rows: Sequence[Row],
) -> tuple[str, str]:
    """Return a key of `METHODS` and the reason for the choice. If there is no Mw, the key is empty."""
    if train and train.all_clipped:
        problem = "Every wave is clipped or cut short."
    elif train and settings.mw_method == "wave-train":
        return TRAIN, "Mw is from the wave train, as chosen."
    elif train and (train.mw.value >= _SMALLEST_TRAIN_MW or not spectra):
        return TRAIN, "Mw is from the long-period wave train against synthetics, which suits this size and distance."
    elif train:
        problem = _TOO_SMALL
    if settings.mw_method == "wave-train":
        return "", f"There is no Mw from the wave train. {problem}"
    other = "" if settings.mw_method == "spectra" else f" The wave train gives none: {problem[0].lower()}{problem[1:]}"
    if spectra:
        return SPECTRA, f"Mw is from Brune spectra.{other}"
    causes = [note for row in rows if row.scale == MW for note in row.notes[:1]]
    if not causes:
        return "", "There is no Mw: it needs records."
    return "", f"There is no Mw. For the spectra: {max(causes, key=causes.count)}{other}"


def _mw_summaries(
    method: str, spectra: Summary | None, train: WaveTrain | None, settings: MagnitudeSettings
) -> list[Summary]:
    """Return the summary of the event's Mw, and one for each method if there is more than one method."""
    by_method = {SPECTRA: spectra} if spectra else {}
    if train and not train.all_clipped:
        mws = [row.magnitude.value for row in train.rows if row.included and row.magnitude]
        mean = Mean(**vars(train.mw), spread=float(np.std(mws, ddof=1)) if len(mws) > 1 else None, count=len(mws))
        at_one = float(moment_magnitude(1.0, settings.medium.mw_formula))
        moment = Estimate(*(10 ** (1.5 * (mw - at_one)) for mw in vars(train.mw).values()))
        caveats = (*train.caveats, *caveats_of([row for row in train.rows if row.included]))
        by_method = {
            TRAIN: Summary(MW, "", mean, False, {"moment_nm": moment}, caveats, train.is_lower_bound, True),
            **by_method,
        }
    each = [replace(summary, phase=name) for name, summary in by_method.items() if len(by_method) > 1 or name != method]
    return [by_method[method], *each] if method else each
