"""`smoketrace catalogue homogenise`, `completeness` and `recurrence`."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError, about
from seismo_core.notices import Notice
from smoketrace.cli import common, source_options, studies
from smoketrace.cli.common import option
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run, reads_files

if TYPE_CHECKING:
    from seismo_core.study import Study

catalogue = typer.Typer(
    help="Make a catalogue homogeneous, and find its completeness and recurrence.", rich_markup_mode=None
)
Files = Annotated[list[Path], typer.Argument(metavar="CATALOGUE...", help="ISF, CSV, QuakeML or ZMAP; or a study.")]
Method = StrEnum("Method", "maxc gft90 gft95 mgft ks stability")


@dataclass(frozen=True)
class Choosing:
    rules: Annotated[
        Path | None,
        option("CSV", "Rules for Mw*. Default: those of western Turkey in that region, and ISC-GEM's elsewhere."),
    ] = None
    years: Annotated[
        str | None, option("FROM,BEFORE", "The range of years. 1964,2011 ends with the last day of 2010.")
    ] = None
    depths: Annotated[str | None, option("LOW,HIGH", "The range of depths, in km.")] = None
    event_type: Annotated[
        list[str] | None, option("TYPE", "Use only events of this type, like earthquake. It may be repeated.")
    ] = None
    corner: Annotated[list[str] | None, option("LAT,LON", "A corner of the area; give three or more.")] = None

    def study(self, run: Run, files: list[Path]) -> "Study":
        from seismo_core.study.catalogue.run import add_catalogue, gather_catalogue
        from seismo_core.study.catalogue.settings import Area

        study, others = studies.saved_among(run, files)
        with common.progress_bar("Reading") as progress:
            for path in others:
                run.files.open(path).progress = progress
                study = add_catalogue(study, run.files.open(path))
        settings = study.catalogue.changed(rules=run.read(self.rules, "rules")) if self.rules else study.catalogue
        values: dict[str, Any] = {}
        if self.years:
            values["from_year"], values["before_year"] = common.numbers(self.years, "--years", "FROM,BEFORE")
        if self.depths:
            values["min_depth_km"], values["max_depth_km"] = common.numbers(self.depths, "--depths", "LOW,HIGH")
        if wanted := {kind.lower() for kind in self.event_type or ()}:
            known = gather_catalogue(study).catalogue.kind_names
            if wanted - set(known):
                raise InputError(f"--event-type takes the catalogue's own types: {', '.join(known)}.")
            values["kinds_left_out"] = sorted(set(known) - wanted)
        if self.corner:
            if len(outline := [common.numbers(text, "--corner", "LAT,LON") for text in self.corner]) < 3:
                raise InputError("An area needs three corners or more.")
            settings = settings.changed(areas=[Area(), Area.checked(name="Area", outline=outline)])
            values["area"] = "Area"
        return study.changed(catalogue=settings.changed(selection=settings.selection.changed(**values)))


@catalogue.command()
@reads_files
@writes_files(output=None)
@common.with_option_groups
def homogenise(
    files: Files,
    choosing: Choosing,
    fit: Annotated[
        list[str] | None, option("X,Y", "Regress one scale on another, like ISC:mb,GCMT:MW; it may be repeated.")
    ] = None,
    error_ratio: Annotated[float, option("RATIO", "The variance of y's errors over that of x's.")] = 1.0,
    quadratic: Annotated[bool, typer.Option("--quadratic", help="Fit a parabola instead of a line.")] = False,
    adopt: Annotated[
        bool, typer.Option("--adopt", help="Make each fit a rule. If y is not Mw, it is converted by y's own rule.")
    ] = False,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A table (.csv) or QuakeML (.xml).")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Give every event an equivalent moment magnitude, Mw*."""
    from seismo_core.study import export_catalogue, gather_catalogue
    from seismo_core.study.catalogue import regressions, tables
    from seismo_core.study.catalogue.settings import Fitting

    study = choosing.study(run, files)
    gathered = gather_catalogue(study)
    fits = []
    for pair in fit or ():
        x, _, y = pair.partition(",")
        with about(f"--fit {pair}"):
            if not (x and y):
                raise InputError("give two scales with a comma between them.")
            how = Fitting.checked(x=x.strip(), y=y.strip(), error_ratio=error_ratio, quadratic=quadratic, through=adopt)
            fits.append(regressions.fit_scales(gathered, how))
        if adopt:
            rules = regressions.with_rule(gathered.made.rules, fits[-1].as_rule())
            gathered = gather_catalogue(study := study.changed(catalogue=study.catalogue.changed(rules=rules)))
    if output:
        with common.progress_bar("Writing") as progress:
            export_catalogue(gathered, output, progress)
    run.warn(
        [
            *gathered.catalogue.warnings,
            *gathered.rule_notices,
            *(note for each in fits for note in each.warnings if not adopt),
        ]
    )
    if as_json:
        run.report(tables.plain_homogenised(gathered, fits), True)
    else:
        common.print_listings(
            tables.rule_listing(gathered), tables.unconverted_listing(gathered), *map(tables.fit_listing, fits)
        )
        typer.echo(gathered.summary)


@catalogue.command()
@reads_files
@writes_files(map_file=None)
@common.with_option_groups
def completeness(
    files: Files,
    choosing: Choosing,
    method: Annotated[Method | None, typer.Option(help="How Mc is estimated. Default: mgft.")] = None,
    magnitude: Annotated[
        str | None,
        option(
            "SCALE", "Mw*, listed, or a scale like ISC:mb. Default: Mw* if events have several magnitudes, else listed."
        ),
    ] = None,
    bin_width: Annotated[
        float | None, typer.Option("--bin", metavar="WIDTH", help="The bin width. Default: 0.1.")
    ] = None,
    periods: Annotated[str | None, option("YEARS", "Years in which new periods begin. Each gets its own Mc.")] = None,
    map_file: Annotated[Path | None, typer.Option("--map", metavar="CSV", help="Write Mc and b on a grid.")] = None,
    assignments: source_options.Assignments = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Find the magnitude of completeness, and the Gutenberg-Richter law above it."""
    from seismo_core.catalogue import MapSettings
    from seismo_core.formats.tables.writing import write_csv
    from seismo_core.study import gather_catalogue
    from seismo_core.study.catalogue import completeness as judging
    from seismo_core.study.catalogue.recurrence import with_periods

    study = choosing.study(run, files)
    settings = study.catalogue
    of_map = [
        assignment
        for assignment in assignments or ()
        if set(source_options.assigned([assignment], MapSettings())) <= MapSettings.model_fields.keys()
    ]
    rest = [assignment for assignment in assignments or () if assignment not in of_map]
    settings = settings.changed(
        completeness=source_options.settled(
            settings.completeness, rest, method=method and method.value, bin_width=bin_width
        ),
        map=source_options.settled(settings.map, of_map),
        magnitude=magnitude or settings.magnitude,
        areas=[area.changed(periods=periods) for area in settings.areas] if periods else settings.areas,
    )
    gathered = gather_catalogue(study.changed(catalogue=settings))
    with about(files[0]), common.progress_bar("Completeness") as progress:
        found = judging.completeness_of(gathered, progress)
        parts = judging.parts_of(gathered, progress) if settings.area.periods else []
        found = with_periods(gathered, found, parts)
        table = judging.period_listing(parts, settings.completeness.method) if parts else None
        nodes = judging.map_listing(judging.map_of(gathered, progress)) if map_file else None
    if map_file and nodes:
        write_csv(map_file, [nodes.columns, *nodes.rows])
    warnings = [*gathered.catalogue.warnings, *judging.cautions(gathered), *found.warnings]
    warnings += judging.changing_completeness(gathered, found)
    result = {
        "method": settings.completeness.method,
        "magnitude": gathered.magnitude_name,
        **judging.plain_completeness(found),
    }
    if table and as_json:
        result["periods"] = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    elif table:
        common.print_listings(table)
    if found.mc is None:
        warnings.append(Notice("level-not-reached", "The method's level is not reached at any magnitude.", "error"))
        result["mc"] = None if as_json else judging.NOT_REACHED
    run.report(result, as_json, warnings)


@catalogue.command()
@reads_files
@common.with_option_groups
def recurrence(
    files: Files,
    choosing: Choosing,
    complete: Annotated[
        str | None, option("YEAR:MC,...", "Each year with the magnitude that is complete from then.")
    ] = None,
    decluster: Annotated[
        bool, typer.Option("--decluster", help="Count only mainshocks (Gardner and Knopoff).")
    ] = False,
    magnitude: Annotated[str | None, option("SCALE", "The magnitude to use, as in `catalogue completeness`.")] = None,
    bin_width: Annotated[
        float | None, typer.Option("--bin", metavar="WIDTH", help="The bin width. Default: 0.1.")
    ] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Find b and the annual rate from periods of different completeness, by Weichert's method."""
    from seismo_core.study import gather_catalogue
    from seismo_core.study.catalogue import recurrence as rates
    from seismo_core.study.catalogue.completeness import cautions

    study = choosing.study(run, files)
    settings = study.catalogue.changed(
        recurrence=source_options.settled(
            study.catalogue.recurrence, None, complete=complete, decluster=decluster or None
        ),
        completeness=source_options.settled(study.catalogue.completeness, None, bin_width=bin_width),
        magnitude=magnitude or study.catalogue.magnitude,
    )
    if not settings.recurrence.complete:
        raise InputError(
            "Give --complete, like 1900:6.0,1964:4.5. `catalogue completeness --periods` estimates each Mc."
        )
    gathered = gather_catalogue(study.changed(catalogue=settings))
    with about(files[0]), common.progress_bar("Recurrence") as progress:
        result = rates.recurrence_of(gathered, progress=progress)
    run.warn([*gathered.catalogue.warnings, *cautions(gathered), *result.warnings])
    if as_json:
        run.report({"magnitude": gathered.magnitude_name, **rates.plain_recurrence(result)}, True)
    else:
        common.print_listings(rates.complete_listing(result), rates.recurrence_listing(result))
