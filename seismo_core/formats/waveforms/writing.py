"""Exporting a waveform together with its response and a side file that says how it was made."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, version
from seismo_core.file_kinds import POLE_ZERO
from seismo_core.files import write_files
from seismo_core.formats.headers import Headers
from seismo_core.formats.instruments.polezero import format_pole_zero
from seismo_core.instruments import Response
from seismo_core.notices import Notice, as_notice, merged
from seismo_core.times import format_utc
from seismo_core.waveform import Waveform

FORMATS = {".sac": "SAC", ".mseed": "miniSEED", ".miniseed": "miniSEED", ".txt": "text", ".csv": "text"}
_FLAT_WITHIN = 0.001
"""A change of amplitude below this fraction is only rounding, in a response that has no filters."""


@dataclass(frozen=True)
class Exported:
    files: tuple[Path, ...]
    warnings: tuple[Notice, ...]
    checklist: tuple[dict[str, str], ...] = ()
    """For a record of a study, the `topic`, `basis` and `text` of each fact or assumption on which the export depends.
    """


def export_waveform(
    path: str | Path,
    waveform: Waveform,
    headers: Headers,
    response: Response | None = None,
    provenance: Mapping[str, Any] | None = None,
) -> Exported:
    """Write a waveform as SAC, miniSEED or text, with its response and a side file.

    The side file `NAME.json` records the headers, the processing steps, the gaps and the warnings. The response goes
    into `NAME.xml` (StationXML) for miniSEED, and otherwise into `NAME.pz`, if there is a response. NAME is the whole
    file name, with its ending. Called from a script, this replaces existing files of these names.

    Parameters
    ----------
    path : str or Path
        The file to write. Its ending chooses the format: `.sac`, `.mseed`, `.miniseed`, `.txt` or `.csv`.
    waveform : Waveform
        The record. In SAC, ground displacement in m is written in nm.
    headers : Headers
        The station, event, sensor and picks. The samples are written as they are, and a known polarity is read back as
        normal. So change the sign of a reversed record first.
    response : Response, optional
        The instrument's response, in the waveform's unit per metre. For a waveform in m, a flat response is written
        instead, so that the instrument cannot be removed twice.
    provenance : mapping, optional
        Further entries for the side file. They must be serializable as JSON.

    Returns
    -------
    Exported
        Its `files` are the paths that were written, and its `warnings` are notices about the record and the export.

    Raises
    ------
    InputError
        If the ending is not known, if the format cannot hold the headers, or if a file cannot be written.

    Examples
    --------
    >>> from datetime import UTC, datetime
    >>> import numpy as np
    >>> from seismo_core.correction import Waveform
    >>> from seismo_core.formats import Headers, Station, export_waveform
    >>> from seismo_core.instruments import Instrument
    >>> waveform = Waveform(datetime(1912, 8, 9, 1, 30, tzinfo=UTC), 0.1, np.sin(np.arange(600) / 10), "mm")
    >>> wiechert = Instrument(kind="mechanical", period_s=9, damping=0.4, gain=200)
    >>> exported = export_waveform("demo.sac", waveform, Headers(Station(code="DEMO")), wiechert.response())
    >>> [file.name for file in exported.files]
    ['demo.sac', 'demo.sac.pz', 'demo.sac.json']
    """
    path = Path(path)
    kind = FORMATS.get(path.suffix.lower())
    if kind is None:
        raise InputError(f"Cannot tell the format of {path}: end its name with {', '.join(FORMATS)}.")
    warnings = [*waveform.warnings, *_flags(waveform, headers)]
    if waveform.unit == "mm" and response and response.friction and response.friction.size_mm:
        text = "A response file cannot hold the friction. Other programs need the ground displacement."
        warnings.append(Notice("friction-not-written", text, setting="instrument"))
    unit = waveform.unit
    scale = 1.0
    if kind == "SAC":
        from seismo_core.formats.waveforms.sac import (
            NM_PER_M,  # ObsPy is slow to import
            encode_sac,
        )

        content, notes = encode_sac(waveform, headers)
        warnings += notes
        unit, scale = ("nm", NM_PER_M) if unit == "m" else (unit, scale)
    written = Response((), (), scale) if waveform.unit == "m" else response
    filters = _omitted_filters(written)
    warnings += filters
    companion = path.with_name(path.name + (".xml" if kind == "miniSEED" else ".pz"))
    if kind == "miniSEED":
        from seismo_core.formats.waveforms.miniseed import encode_miniseed, encode_station_xml

        files = {path: encode_miniseed(waveform, headers), companion: encode_station_xml(waveform, headers, written)}
        if headers.station.elevation_m is None:
            text = "StationXML needs an elevation; 0 m is written."
            warnings.append(Notice("no-elevation", text, "info", setting="station"))
    else:
        files = {path: content if kind == "SAC" else _encode_text(waveform, headers)}
        if written is not None:
            labels = {"STATION": headers.station.code, "CHANNEL": headers.sensor.channel, "INPUT UNIT": "M"}
            labels |= {
                "OUTPUT UNIT": unit.upper(),
                "NETWORK": headers.station.network,
                "LOCATION": headers.sensor.location,
            }
            labels |= {"COMMENT": filters[0]} if filters else {}
            files[companion] = format_pole_zero(written, labels).encode()
    warnings = merged(warnings)
    side = {**_describe(waveform, headers, response), "unit": unit, **(provenance or {}), "warnings": warnings}
    side["notices"] = [notice.as_json() for notice in warnings]
    files[path.with_name(path.name + ".json")] = json.dumps(side, indent=1, ensure_ascii=False).encode()
    # A response that an earlier export left would now describe other samples.
    write_files(files, removing={} if companion in files else {companion: POLE_ZERO})
    return Exported(tuple(files), tuple(warnings))


def _omitted_filters(response: Response | None) -> list[Notice]:
    """Warn if a digitiser's FIR stages change the amplitude, since poles and zeros cannot hold that."""
    change = max((abs(factor - 1) for _, factor in (response.ripple if response else ())), default=0)
    if change < _FLAT_WITHIN:
        return []
    text = f"The response file lacks the FIR stages, which change amplitudes by up to {100 * change:.2g} %."
    return [Notice("filters-not-written", text, setting="instrument")]


def _flags(waveform: Waveform, headers: Headers) -> list[Notice]:
    flags = []
    if headers.sensor.polarity == "unknown":
        text = "The polarity is not known: positive is simply up on the sheet."
        flags.append(Notice("polarity-unknown", text, setting="station"))
    origin = headers.event.time
    explained = any(as_notice(warning).code == "wrong-time" for warning in waveform.warnings)
    if origin and not explained and not -3 * 3600 < (origin - waveform.start).total_seconds() < waveform.duration_s:
        text = f"The origin time {format_utc(origin)} is not within or shortly before the record."
        flags.append(Notice("origin-outside-record", text, "serious", setting="event"))
    return flags


def _describe(waveform: Waveform, headers: Headers, response: Response | None) -> dict[str, Any]:
    return {
        "software": f"Smoketrace {version()}",
        "start": waveform.start.isoformat(timespec="milliseconds"),
        "delta_s": waveform.delta_s,
        "resolved_hz": waveform.resolved_hz,
        "speed_error": waveform.speed_error,
        "slow_noise": waveform.slow_noise and asdict(waveform.slow_noise),
        "samples": len(waveform.samples),
        "station": headers.station.model_dump(mode="json"),
        "event": headers.event.model_dump(mode="json"),
        "sensor": headers.sensor.model_dump(mode="json"),
        "picks": {phase: time.isoformat(timespec="milliseconds") for phase, time in headers.picks.items()},
        "response": response
        and {
            "zeros": [[root.real, root.imag] for root in response.zeros],
            "poles": [[root.real, root.imag] for root in response.poles],
            "constant": response.constant,
            "friction_mm": response.friction.size_mm if response.friction and response.friction.known else None,
        },
        "steps": waveform.steps,
        "gaps": [asdict(gap) for gap in waveform.gaps],
        "clipped": [{"start_s": start, "end_s": end} for start, end in waveform.clipped],
    }


def _encode_text(waveform: Waveform, headers: Headers) -> bytes:
    column = "displacement_m" if waveform.unit == "m" else f"amplitude_{waveform.unit}"
    lines = [
        f"# station: {headers.station.code}",
        f"# channel: {headers.sensor.channel}",
        f"# start: {format_utc(waveform.start)} UTC",
        f"time_s,{column}",
        *(f"{time:.10g},{value:.7g}" for time, value in zip(waveform.times_s, waveform.samples, strict=True)),
    ]
    return "\n".join([*lines, ""]).encode()
