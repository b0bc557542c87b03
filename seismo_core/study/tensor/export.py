"""A tensor solution as QuakeML, CMTSOLUTION or a line for GMT's meca."""

import io
import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.files import write_files
from seismo_core.formats.text import to_ascii
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import or_more
from seismo_core.study.magnitudes.export import export_sizes
from seismo_core.study.magnitudes.run import size_event
from seismo_core.study.tensor.tables import verdict
from seismo_core.tensor import Solution
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.words import counted

_TELESEISMIC_KM = 3000
KINDS = {".xml": "QuakeML", ".cmt": "CMTSOLUTION", ".meca": "GMT meca", ".html": "Report with figures"}


def export_tensor(
    study: Study, result: EventTensor, path: str | Path, progress: Progress = no_progress
) -> list[Notice]:
    """Write a moment tensor as QuakeML, CMTSOLUTION, a line for GMT's meca, or the event's report.

    Parameters
    ----------
    study : Study
        The study from which the result was found.
    result : EventTensor
        The result of `invert_event`.
    path : str or Path
        The file to write. Its ending selects QuakeML (`.xml`), CMTSOLUTION (`.cmt`, or the name `CMTSOLUTION`), GMT
        meca (`.meca`) or the report (`.html`).
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    list of Notice
        The warnings about the solution, and a notice if the event's name had to be shortened.

    Raises
    ------
    InputError
        If the result has no solution, if the ending is unknown, or if the file cannot be written.
    """
    path = Path(path)
    solution = result.solution
    suffix = ".cmt" if path.name.upper() == "CMTSOLUTION" else path.suffix.lower()
    if solution is None or suffix not in KINDS:
        raise InputError(result.problem or f"Cannot tell the format of {path}: end its name with {', '.join(KINDS)}.")
    if suffix == ".html":
        study = study.put("tensors", result.event, study.tensor_settings(result.event))
        export_sizes(study, [size_event(study, result.event)], path, progress)
        return verdict(solution)
    name = event_name(result.event, study.events[result.event])
    plain = "_".join(to_ascii(name).split())[:16] or "event"
    if suffix == ".meca":
        content = _meca(study, result, solution, plain)
    else:
        buffer = io.BytesIO()
        catalogue = _catalogue(study, result, solution, plain if suffix == ".cmt" else None)
        with warnings.catch_warnings(action="ignore"):
            catalogue.write(buffer, format=KINDS[suffix].upper())
        # ObsPy writes 1 s for a source that has no duration.
        content = re.sub(
            rb"(?m)^half duration:.*", b"half duration:%14.4f" % (solution.duration_s / 2), buffer.getvalue()
        )
    write_files({path: content})
    renamed = Notice(
        "name-shortened",
        f"{KINDS[suffix]} takes one short ASCII word, so the event {name!r} is written as {plain!r}.",
        "info",
    )
    return verdict(solution) + ([renamed] if suffix != ".xml" and plain != name else [])


def tensor_event(study: Study, result: EventTensor) -> Any:
    """As ObsPy's event, for QuakeML."""
    assert result.solution
    return _catalogue(study, result, result.solution, None)[0]


def _meca(study: Study, result: EventTensor, solution: Solution, name: str) -> bytes:
    event = study.events[result.event]
    tensor = solution.best.tensor
    exponent = math.floor(math.log10(tensor.moment_nm))
    elements = " ".join(f"{value / 10**exponent:.4f}" for value in tensor.spherical)
    line = f"{event.longitude:.4f} {event.latitude:.4f} {solution.best.depth_km:g} {elements} {exponent + 7} 0 0 {name}"
    return f"# gmt meca -Sm: lon lat depth mrr mtt mff mrt mrf mtf exponent (dyne cm) x y name\n{line}\n".encode()


def _catalogue(study: Study, result: EventTensor, solution: Solution, plain_name: str | None) -> Any:
    from obspy.core import event as qml  # slow to import

    from seismo_core.study.reports.quakeml import comments, errors_of, event_with_origin

    event = event_with_origin(study, result.event)
    best = solution.best
    tensor = solution.best.tensor
    hypocentre = event.origins[0]
    duration = solution.duration_s
    hypocentre.origin_type = "hypocenter"
    centroid = qml.Origin(
        time=hypocentre.time + solution.delay_s,
        latitude=hypocentre.latitude,
        longitude=hypocentre.longitude,
        depth=1000 * best.depth_km,
        depth_type="from moment tensor inversion",
        origin_type="centroid",
        epicenter_fixed=True,
        time_fixed=solution.posterior is None,
    )
    magnitude = qml.Magnitude(
        mag=best.mw,
        mag_errors=errors_of(solution.mw, solution.mw_is_lower_bound),
        magnitude_type="Mw",
        origin_id=centroid.resource_id,
    )
    if solution.mw_is_lower_bound:
        magnitude.comments = comments(f"Mw {or_more(solution.mw)}: a lower bound.")
    kind = "dc" if solution.posterior else solution.settings.kind
    far = np.median([fit.observation.ray.distance_km for fit in solution.fits]) > _TELESEISMIC_KM
    notes = [*verdict(solution), f"With 90 % probability the mechanism is within {solution.kagan_90_deg:.0f}°."]
    if solution.regional:
        notes.append(f"The prior is from {counted(len(solution.regional.neighbours), 'nearby Global CMT solution')}.")
    dc, clvd, iso = (share / 100 for share in tensor.percentages)
    moment = qml.MomentTensor(
        derived_origin_id=centroid.resource_id,
        moment_magnitude_id=magnitude.resource_id,
        scalar_moment=tensor.moment_nm,
        tensor=qml.Tensor(**dict(zip(("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp"), tensor.spherical, strict=True))),
        variance_reduction=best.variance_reduction_percent,
        double_couple=dc,
        clvd=clvd,
        iso=iso,
        category="teleseismic" if far else "regional",
        inversion_type={"deviatoric": "zero trace", "full": "general", "dc": "double couple"}[kind],
        source_time_function=qml.SourceTimeFunction(type="triangle", duration=duration),
    )
    axes = {
        f"{name.lower()}_axis": qml.Axis(azimuth=axis.azimuth, plunge=axis.plunge, length=float(length))
        for (name, axis), length in zip(tensor.axes.items(), tensor.principal[0], strict=True)
    }
    mechanism = qml.FocalMechanism(
        triggering_origin_id=hypocentre.resource_id,
        moment_tensor=moment,
        azimuthal_gap=solution.gap_deg,
        nodal_planes=qml.NodalPlanes(*(qml.NodalPlane(**plane._asdict()) for plane in tensor.planes)),
        principal_axes=qml.PrincipalAxes(**axes),
        comments=comments(" ".join([*notes, *result.warnings])),
    )
    event.origins.append(centroid)
    event.magnitudes, event.focal_mechanisms = [magnitude], [mechanism]
    event.preferred_magnitude_id = magnitude.resource_id
    event.preferred_focal_mechanism_id = mechanism.resource_id
    if plain_name:  # CMTSOLUTION's first line has no way to say that a value is unknown
        event.event_descriptions[0].text = plain_name
        event.comments = comments("Hypocenter catalog:PDE")
        hypocentre.depth = centroid.depth if hypocentre.depth is None else hypocentre.depth
        event.magnitudes += [qml.Magnitude(mag=0.0, magnitude_type=kind) for kind in ("Mb", "MS")]
    return qml.Catalog([event])
