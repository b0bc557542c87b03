"""`smoketrace components`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common, source_options
from smoketrace.cli.common import option
from smoketrace.cli.run import Run

if TYPE_CHECKING:
    from seismo_core.study.records.orientation import ComponentCheck


def components(
    files: Annotated[list[Path], typer.Argument(metavar="WAVEFORM...", help="Waveforms; or a study.")],
    inventories: source_options.Inventories = None,
    origin: Annotated[str | None, option("UTC,LAT,LON[,KM]", "The event's origin.")] = None,
    instrument: source_options.InstrumentSpec = None,
    event: Annotated[str | None, option("NAME", "Which event of a study.")] = None,
    as_json: common.AsJson = False,
    *,
    run: Run,
) -> None:
    """Say from the P wave's particle motion whether a component looks reversed, swapped or mistimed."""
    from seismo_core.study import check_components
    from smoketrace.cli.studies import events_named, study_from

    study = study_from(run, files, inventories, origin, instrument)
    checks = [check for key in events_named(study, event) for check in check_components(study, key)]
    if not checks:
        raise InputError("No station has two components whose directions are known and at right angles.")
    if as_json:
        run.report({"stations": [_plain(check) for check in checks]}, True)
        return
    rows = [[check.station, " ".join(check.names), f"{check.directions} {check.verdict}".strip()] for check in checks]
    common.print_table(("Station", "Components", "Finding"), rows)


def _plain(check: "ComponentCheck") -> dict[str, Any]:
    result: dict[str, Any] = {"station": check.station, "components": check.names, "finding": check.verdict}
    if found := check.orientation:
        result |= {name: getattr(found, name) for name in ("back_azimuth_deg", "measured_deg", "error_deg")}
        result["faults"] = [
            {"kind": fault.kind, "components": [check.names[place] for place in fault.traces], "late_s": fault.late_s}
            for fault in found.faults
        ]
    return result
