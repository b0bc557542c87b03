"""`smoketrace stations` and `smoketrace book`."""

from pathlib import Path
from typing import Annotated

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run


def stations(
    words: Annotated[
        list[str], typer.Argument(metavar="CODE_OR_PLACE", help="A code or a place, with or without its accents.")
    ],
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Find a station's position by its code or its place. The best match is the first."""
    from seismo_core.stations.registry import CREDIT, find_stations

    found = find_stations(" ".join(words))
    columns = ("station", "latitude", "longitude", "elevation_m", "place", "years")
    rows = [[site.code, site.latitude, site.longitude, site.elevation_m, site.name, site.years] for site in found]
    if as_json:
        run.report({"stations": [dict(zip(columns, row, strict=True)) for row in rows], "source": CREDIT}, True)
    elif found:
        common.print_table(("Station", "Latitude", "Longitude", "Elevation (m)", "Place", "Years"), rows)
        typer.echo(f"\nA code may have passed to another site, so check the position. Sources: {CREDIT}.")
    else:
        raise InputError(f"No station matches {' '.join(words)!r}. Most stations are listed by their code alone.")


@writes_files(export=None)
def book(
    station: Annotated[
        str | None, typer.Argument(metavar="[CODE]", help="The station to list. Default: all stations.")
    ] = None,
    table: Annotated[Path | None, typer.Option("--import", metavar="CSV", help="Add another book's entries.")] = None,
    export: Annotated[Path | None, option("CSV", "Write the entries, to share them.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """List, import or export your station book, which has each station's instruments by date."""
    from seismo_core.files import write_files
    from seismo_core.formats.fields import field_text
    from seismo_core.stations.book import COLUMNS, book_bytes, own_book, read_book, save_own_book, with_entries

    entries = own_book()
    if table:
        save_own_book(entries := with_entries(entries, read_book(run.files.open(table))))
    entries = [entry for entry in entries if station is None or entry.station.upper() == station.upper()]
    if export:
        write_files({export: book_bytes(entries)})
    if as_json:
        run.report({"entries": [entry.model_dump(mode="json") for entry in entries]}, True)
    else:
        common.print_table(COLUMNS, [[field_text(getattr(entry, name)) for name in COLUMNS] for entry in entries])
