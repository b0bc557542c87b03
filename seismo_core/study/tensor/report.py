"""The report's section on a moment tensor."""

from collections.abc import Iterator, Sequence

from seismo_core.earth.layers import LABELS
from seismo_core.study.document.model import Study
from seismo_core.study.listing import Listing
from seismo_core.study.reports import page
from seismo_core.study.reports.drawing import Drawing
from seismo_core.study.tensor import tables
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.windows.neighbours import CREDIT


def tensor_section(study: Study, result: EventTensor, drawings: Sequence[Drawing]) -> Iterator[str]:
    yield page.text("h3", "Moment tensor")
    if (solution := result.solution) is None:
        yield page.text("p", result.problem)
        return
    tensor_settings = study.tensor_settings(result.event)
    notes = (tables.method_text(result), *tables.verdict(solution), *result.warnings)
    yield from (page.text("p", note) for note in notes)
    yield from page.figures(drawings, "mechanism", "depth", "trade-offs")
    yield page.table(tables.solution_listing(solution))
    if posterior := solution.posterior:
        yield page.table(tables.family_listing(posterior))
    if solution.regional:
        yield page.text("p", f"The neighbours, from {CREDIT}:")
        yield page.table(tables.neighbour_listing(solution.regional.neighbours))
    yield from page.figures(drawings, "fits")
    if posterior:
        yield page.table(tables.wave_listing(solution))
    used = [key in result.keys and tensor_settings.choice_of(key).used for key in result.names]
    yield page.table(tables.record_listing(result), used)
    yield page.table(tables.depth_listing(solution))
    yield page.text("p", f"{page.settings_text(tensor_settings.windows if posterior else tensor_settings.settings)}.")
    choices = {key: choice for key, choice in tensor_settings.records.items() if key in result.names}
    yield from (
        page.text("p", f"{result.names[key]}. {page.settings_text(choice)}.") for key, choice in choices.items()
    )
    beyond = " Beyond 1500 km, ak135 with a crust of 25 km takes its place." if posterior else ""
    yield page.text("p", f"Velocity model {result.model.name}. {result.model.note}{beyond}")
    yield page.table(Listing(LABELS, [[f"{value:g}" for value in layer] for layer in result.model.layers]))
