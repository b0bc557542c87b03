"""One event as ObsPy's `Event`, with its magnitudes, its location and its tensor."""

from collections.abc import Mapping
from typing import Any

from seismo_core.magnitudes.event import EventSize
from seismo_core.study.document.model import Study
from seismo_core.study.location.export import located_event
from seismo_core.study.location.run import EventLocation, origin_state
from seismo_core.study.reports.quakeml import event_with_magnitudes
from seismo_core.study.results.export import add_results
from seismo_core.study.tensor.export import tensor_event
from seismo_core.tensor.event.inversion import EventTensor


def whole_event(
    studies: Mapping[str, Study], size: EventSize, located: EventLocation | None, tensor: EventTensor | None
) -> Any:
    """Make ObsPy's event, in which each result refers to its own origin.

    `studies` has the studies with the settings of the magnitude, the location and the tensor.
    """
    study = studies["magnitude"]
    event = event_with_magnitudes(study, size)
    if located and located.location and located.location.dated:
        found = located_event(studies["location"], located)
        event.origins += found.origins
        event.picks += found.picks
        is_preferred = any(
            result.preferred and result.kind == "location" for result in study.results_of(size.event).values()
        )
        if is_preferred or origin_state(study, size.event) == "accepted":
            event.preferred_origin_id = found.origins[0].resource_id
    if tensor and tensor.solution:
        found = tensor_event(studies["tensor"], tensor)
        if studies["tensor"].events == study.events:
            found.focal_mechanisms[0].triggering_origin_id = event.origins[0].resource_id
        else:
            event.origins += found.origins[:1]
        event.origins += found.origins[1:]
        event.magnitudes += found.magnitudes
        event.focal_mechanisms = found.focal_mechanisms
        event.preferred_focal_mechanism_id = found.preferred_focal_mechanism_id
    add_results(event, study, size.event)
    return event
