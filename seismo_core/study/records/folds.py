"""What the FDSN's standard for legacy data, FOLDS (Ahern et al. 2022), asks to be known of a sheet."""

from typing import Any

from seismo_core.study.document.model import Study
from seismo_core.waveform import Waveform

_REQUIRED = (
    "start_time",
    "end_time",
    "latitude",
    "longitude",
    "site_name",
    "station_code",
    "channel",
    "sensor_type",
    "recorder_type",
    "galvo_period_s",
    "galvo_damping",
    "azimuth_deg",
    "dip_deg",
    "resolution_dpi",
    "recording_type",
    "original_location",
)
_NO_NETWORK = "SS"
"""The FDSN's code for a single station that belongs to no network."""


def folds_of(study: Study, key: str, waveform: Waveform | None) -> dict[str, Any]:
    """Return the FOLDS metadata of a traced record. `missing` names the required elements that are not known.

    The times are those of the traced samples. The dip is measured down from the horizontal as in SEED, so an upward
    sensor has -90.
    """
    record = study.records[key]
    station = study.stations[record.station]
    sheet = study.sheet_of(record)
    instrument = record.instrument
    arm = record.geometry
    assert sheet
    direction = record.sensor.direction_deg
    metadata = sheet.metadata
    known_dpi = sheet.dpi_source != "unknown"
    span = (waveform.start, waveform.end) if waveform else (None, None)
    start, end = (time and time.isoformat(timespec="milliseconds") for time in span)
    found = {
        "start_time": start,
        "end_time": end,
        "time_correction_s": record.timing.clock_correction_s,
        "latitude": station.latitude,
        "longitude": station.longitude,
        "elevation_m": station.elevation_m,
        "site_name": station.name,
        "network_code": station.network or _NO_NETWORK,
        "station_code": station.code,
        "channel": record.sensor.channel,
        "location_code": record.sensor.location,
        **dict(metadata),
        "sensor_type": metadata.sensor_type or instrument.name,
        "period_s": instrument.period_s,
        "damping": instrument.h,
        "galvo_period_s": instrument.galvo_period_s,
        "galvo_damping": instrument.galvo_damping,
        "gain": instrument.gain,
        "gain_period_s": instrument.gain_period_s,
        "azimuth_deg": direction and direction[0],
        "dip_deg": direction and direction[1] - 90,
        "polarity": record.sensor.polarity,
        "paper_speed_mm_min": record.timing.paper_speed_mm_min,
        "arm_length_mm": arm.arm_length_mm,
        "drum_radius_mm": arm.drum_radius_mm,
        "image_file": sheet.path.name,
        "resolution_dpi": sheet.frame.dpi_x if known_dpi else None,
        "vectorized": record.traced,
    }
    lacking = [name for name in _REQUIRED if found[name] in (None, "")]
    return found | {
        "missing": ", ".join(
            name for name in lacking if not (name.startswith("galvo") and instrument.kind == "mechanical")
        )
    }
