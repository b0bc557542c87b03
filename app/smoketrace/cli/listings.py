"""`smoketrace instruments` and `smoketrace settings`."""

from typing import Annotated

import typer

from smoketrace.cli import common
from smoketrace.cli.source_options import SECTIONS


def instruments(
    words: Annotated[list[str] | None, typer.Argument(help="Words that the name must hold.")] = None,
) -> None:
    """List the instrument catalogue."""
    from seismo_core.formats.instruments.catalogue import catalogue, search
    from seismo_core.study.reports.page import settings_text

    found = search(catalogue(), " ".join(words or ()))
    rows = []
    for instrument in found:
        names = [
            *instrument.constants_in_use,
            *(name for name in instrument.optional_constants if getattr(instrument, name) is not None),
        ]
        rows.append(
            [
                instrument.name,
                instrument.dates,
                f"{settings_text(instrument, names)}. {instrument.source}. {instrument.note}",
            ]
        )
    common.print_table(("Name", "Dates", "Constants"), rows)


def settings() -> None:
    """List the settings that --set takes."""
    from seismo_core.magnitudes.settings import MagnitudeSettings
    from seismo_core.parameters import declared
    from seismo_core.study import Study
    from seismo_core.study.location.settings import EventLocationSettings
    from seismo_core.tensor.event.settings import EventTensorSettings

    for commands, parts in (
        ("spectrum and magnitude", [getattr(MagnitudeSettings(), section) for section in SECTIONS]),
        ("locate", [EventLocationSettings().settings]),
        ("tensor by whole waveforms", [EventTensorSettings().settings]),
        ("tensor by windows", [EventTensorSettings().windows]),
        ("mechanism", [Study().mechanisms]),
        ("stress", [Study().stress.settings]),
        ("catalogue completeness", [Study().catalogue.completeness, Study().catalogue.map]),
        ("crust fit", [Study().crust.fit]),
        ("crust times", [Study().crust.times]),
    ):
        rows = []
        for name, field, default in (
            (n, f, getattr(part, n)) for part in parts for n, f in type(part).model_fields.items()
        ):
            about = declared(field)
            takes = "|".join(about["choices"] or ()) or about["unit"]
            rows.append([name, about["empty"] or default, takes, f"{field.title}. {field.description}"])
        typer.echo(f"\nFor {commands}:")
        common.print_table(("Name", "Default", "Takes", "Meaning"), rows)
