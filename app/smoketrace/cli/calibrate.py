"""`smoketrace calibrate`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError, about
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.run import Run
from smoketrace.cli.scanning import Scanning, clicks_of

if TYPE_CHECKING:
    from seismo_core.instruments import Instrument
    from seismo_core.instruments.calibration import CalibrationFit, StepSettings
    from seismo_core.study.document.parts import Record

_PERIODS_S = (0.2, 0.5, 1, 2, 5, 10, 15, 20, 30, 50, 100, 200)


@common.with_option_groups
def calibrate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A scan; or a waveform, or a table of time and height.")],
    instrument: Annotated[
        str, option("SPEC", "The constants to compare with. The kind alone, like `mechanical`, is enough.")
    ],
    *,
    via: Annotated[list[str] | None, option("X,Y", "On a scan: pixels on the trace, before and after it.")] = None,
    window: Annotated[
        str | None, option("START,END", "For a waveform: the window, in s after its first sample.")
    ] = None,
    paper_speed: Annotated[float | None, option("MM_MIN", "Needed on a scan without time marks.")] = None,
    arm_length: Annotated[
        float | None, option("MM", "The pen arm's length. Without it, no pen arc is removed.")
    ] = None,
    pivot: common.PivotSide = common.Pivot.right,
    current: Annotated[float | None, option("MA", "The calibration current, for the magnification.")] = None,
    motor_constant: Annotated[
        float | None, option("N_A", "The calibration coil's motor constant, for the magnification.")
    ] = None,
    mass: Annotated[float | None, option("KG", "The seismometer's mass, for the magnification.")] = None,
    keep: Annotated[str | None, option("NAME", "Add the result to your own catalogue under this name.")] = None,
    scanning: Scanning,
    as_json: common.AsJson = False,
    run: Run,
) -> None:
    """Fit an instrument's constants to a free oscillation or a step pulse."""
    from seismo_core.correction import Geometry, Timing
    from seismo_core.formats.instruments.catalogue import save_user_entry
    from seismo_core.formats.instruments.spec import parse_instrument
    from seismo_core.instruments.calibration import StepSettings
    from seismo_core.scan.opening import is_scan
    from seismo_core.study.calibration import tables
    from seismo_core.study.calibration.settings import CalibrationTrace
    from seismo_core.study.document.parts import Record

    entered = parse_instrument(instrument, complete=False, files=run.files)
    step = StepSettings.checked(current_ma=current, motor_constant_n_a=motor_constant, mass_kg=mass)
    if (via and not is_scan(file)) or (window and is_scan(file)):
        raise InputError("--via is for a scan, and --window for a waveform.")
    if is_scan(file):
        record = Record(
            event="",
            station="",
            sheet="",
            instrument=entered,
            calibration=CalibrationTrace(step=step),
            geometry=Geometry.checked(arm_length_mm=arm_length, pivot=pivot.value),
            timing=Timing.checked(paper_speed_mm_min=paper_speed),
        )
        fit, said = _on_scan(run, file, clicks_of(via or []), record, scanning)
    else:
        fit = _in_waveform(run, file, window, entered, step, paper_speed)
        said = []
    if keep:
        with about("--keep"):
            save_user_entry(fit.instrument.changed(name=keep))
    if as_json:
        run.report(_plain(fit, tables.fitted_names(fit)), True, fit.notes)
        return
    common.print_listings(tables.constants_listing(fit, entered))
    if band := _band(fit.instrument):
        rows = [
            [f"{row['period_s']:g}", f"{row['gain']:.4g}", f"{row['low']:.4g} to {row['high']:.4g}"] for row in band
        ]
        common.print_table(("Period (s)", "Magnification", "90 % band"), rows)
    typer.echo("\n".join([*tables.verdict(fit), *said]))


def _on_scan(
    run: Run, path: Path, clicks: list[list[float]], record: "Record", scanning: Scanning
) -> tuple["CalibrationFit", list[str]]:
    from seismo_core.study import Study
    from seismo_core.study.calibration.run import calibrate_record, traced_calibration
    from seismo_core.study.document.sheets import add_sheet

    with (
        scanning.tracer(run, path, record.geometry.signed_arm_mm) as (tracer, sheet),
        common.progress_bar("Tracing") as progress,
    ):
        trace = traced_calibration(record, tracer, [(x, y) for x, y in clicks], progress)
        study, key = add_sheet(Study(), sheet)
    keys = study.records[key].model_dump(include={"event", "station", "sheet"})
    with about(path):
        found = calibrate_record(study.put("records", key, record.changed(**keys, calibration=trace)), key)
    return found.fit, [found.timing]


def _in_waveform(
    run: Run, path: Path, window: str | None, entered: "Instrument", step: "StepSettings", paper_speed: float | None
) -> "CalibrationFit":
    from seismo_core.formats.instruments.catalogue import shipped
    from seismo_core.instruments.calibration import fit_calibration

    channels = run.read(path, "waveform")
    with about(path):
        if len(channels) > 1:
            raise InputError(f"it holds {len(channels)} channels, and a calibration is of one.")
        waveform = channels[0].waveform
        if window:
            start, end = common.numbers(window, "--window", "START,END")
            outside = ((-1.0, start), (end, waveform.duration_s + 1))
            waveform = replace(waveform, clipped=(*waveform.clipped, *outside))
        return fit_calibration(waveform, entered, step, shipped(), paper_speed)


def _band(instrument: "Instrument") -> list[dict[str, float]]:
    """Empty while the gain is not known."""
    import numpy as np

    if not instrument.complete:
        return []
    periods = np.array(_PERIODS_S, float)
    columns = np.vstack([np.abs(instrument.response().at(1 / periods)), instrument.gain_band(periods)]) / 1000
    rows = np.column_stack([periods, columns.T]).tolist()
    return [dict(zip(("period_s", "gain", "low", "high"), row, strict=True)) for row in rows]


def _plain(fit: "CalibrationFit", names: list[str]) -> dict[str, Any]:
    result: dict[str, Any] = {"kind": fit.instrument.kind, "name": fit.instrument.name}
    for name in names:
        result |= {name: getattr(fit.instrument, name), f"{name}_error": fit.instrument.errors[name]}
    misfits = {"misfit_percent": fit.misfit, "entered_misfit_percent": fit.predicted_misfit}
    result |= {name: value and 100 * value for name, value in misfits.items()}
    return result | {"entered_agrees": fit.agrees, "response": _band(fit.instrument), "warnings": list(fit.notes)}
