"""The moment tensor of one of a study's events."""

from collections.abc import Collection
from functools import partial

import numpy as np

from seismo_core.basics import Progress, no_progress, part_between
from seismo_core.earth import Ray, VelocityModel
from seismo_core.formats.velocity_models.as_text import shipped_models
from seismo_core.mechanisms import Polarity
from seismo_core.mechanisms.polarities import as_arrays
from seismo_core.memo import Memo
from seismo_core.sites.site import USUAL_DEPTH_KM
from seismo_core.study.document.model import Study
from seismo_core.study.location.run import readings_of
from seismo_core.study.records.sites import sites_of
from seismo_core.tensor.event.inputs import EventInputs
from seismo_core.tensor.event.inversion import EventTensor, find_tensor
from seismo_core.tensor.event.settings import EventTensorSettings

_FARTHEST_MOTION_DEG = 98.0


def invert_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventTensor:
    """Invert an event's records for its moment tensor.

    Parameters
    ----------
    study : Study
        The study, which also holds the event's tensor settings and velocity model. The default model is ak135.
    event : str
        The event's key in `study.events`.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    EventTensor
        `solution` is a `seismo_core.tensor.Solution`. If there is none, it is None and `problem` gives the reason.
        `keys` are the records that were fitted, and `unusable` says by record key why each other record was not.
        `method` names the method, `reason` says why it was chosen, and `warnings` has the notices.

    Raises
    ------
    InputError
        If the study has no such event.

    Examples
    --------
    The synthetic event has Mw 5.15. One of its records has the wrong polarity, which the inversion reports.

    >>> from pathlib import Path
    >>> from seismo_core.study import Study, invert_event
    >>> from seismo_core.synthetic.network import add_network_event
    >>> study, event = add_network_event(Study(), Path.cwd())
    >>> solution = invert_event(study, event).solution
    >>> print(f"Mw {solution.mw.value:.1f}", solution.mw.low < 5.15 < solution.mw.high)
    Mw 5.3 True
    >>> "looks-reversed" in [warning.code for warning in solution.warnings]
    True
    """
    memo = memo or Memo()
    inputs = inputs_of(study, event, memo, part_between(progress, 0, 0.1))
    return find_tensor(inputs, part_between(progress, 0.1, 1), memo)


def model_of(settings: EventTensorSettings) -> VelocityModel:
    return settings.model or shipped_models()["ak135"]


def inputs_of(
    study: Study, event: str, memo: Memo, progress: Progress = no_progress, left_out: Collection[str] = ()
) -> EventInputs:
    facts = study.event(event)
    settings = study.tensor_settings(event)
    return EventInputs(
        key=event,
        sites=sites_of(study, event, memo, progress, left_out),
        origin=facts.time,
        epicentre=facts.position,
        depth_km=facts.depth_km,
        settings=settings,
        model=model_of(settings),
        mantle=shipped_models()["ak135"],
        first_motions=partial(_first_motion_rows, study, event, memo),
    )


def _first_motion_rows(study: Study, event: str, memo: Memo) -> list[list[float]]:
    polarities = _first_motions(study, event, memo)
    return np.column_stack(as_arrays(polarities)).tolist() if polarities else []


def _first_motions(study: Study, event: str, memo: Memo) -> list[Polarity]:
    """Collect an event's first motions.

    Those from a file keep the file's angles. Those from picks and bulletins get angles from the event's origin.
    """
    facts = study.events[event]
    choices = study.motions_of(event)
    assert facts.position
    found = {polarity.station or str(number): polarity for number, polarity in enumerate(choices.given)}
    for arrival in readings_of(study, event, memo)[0].values():
        if arrival.motion == "unknown" or arrival.phase != "P" or not arrival.position:
            continue
        ray = Ray.between(facts.position, facts.depth_km or USUAL_DEPTH_KM, arrival.position)
        if ray.distance_deg < _FARTHEST_MOTION_DEG and (takeoff := ray.takeoff_deg()) is not None:
            found[arrival.station] = Polarity(
                station=arrival.station,
                azimuth_deg=ray.azimuth_deg or 0,
                takeoff_deg=takeoff,
                up=arrival.motion == "up",
                weight=arrival.weight,
            )
    used = {name: polarity for name, polarity in found.items() if name not in choices.dropped and polarity.weight}
    return [polarity.changed(up=polarity.up != (name in choices.flipped)) for name, polarity in used.items()]
