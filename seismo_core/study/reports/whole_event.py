"""One event as QuakeML, with its magnitudes, its location and its tensor."""

from seismo_core.magnitudes.event import EventSize
from seismo_core.study.document.model import Study
from seismo_core.study.location.export import located_event
from seismo_core.study.location.run import EventLocation, origin_state
from seismo_core.study.reports.quakeml import encoded, event_with_magnitudes
from seismo_core.study.tensor.export import tensor_event
from seismo_core.tensor.event.inversion import EventTensor


def encode_event(study: Study, size: EventSize, located: EventLocation | None, tensor: EventTensor | None) -> bytes:
    """The magnitudes refer to the origin that they were found for."""

    event = event_with_magnitudes(study, size)
    if located and located.location and located.location.dated:
        found = located_event(study, located)
        event.origins += found.origins
        event.picks += found.picks
        if origin_state(study, size.event) == "accepted":
            event.preferred_origin_id = found.origins[0].resource_id
    if tensor and tensor.solution:
        found = tensor_event(study, tensor)
        found.focal_mechanisms[0].triggering_origin_id = event.origins[0].resource_id
        event.origins += found.origins[1:]
        event.magnitudes += found.magnitudes
        event.focal_mechanisms = found.focal_mechanisms
        event.preferred_focal_mechanism_id = found.preferred_focal_mechanism_id
    return encoded([event])
