"""An event's kept and published results in one table, with their differences."""

from collections.abc import Iterator, Mapping
from typing import Any

from seismo_core.earth import VelocityModel
from seismo_core.earth.sphere import separation_km
from seismo_core.faults import kagan_angle_deg
from seismo_core.parameters import Settings, declared
from seismo_core.spectra import Estimate
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.study.listing import Listing, interval, or_more, shown
from seismo_core.study.results.run import is_outdated, origin_changes
from seismo_core.study.results.settings import Figures, SavedResult
from seismo_core.tensor import RecordChoice
from seismo_core.times import format_utc
from seismo_core.words import listed

_PARTS = {
    "origin": "the origin",
    "choices": "picks and windows",
    "included": "the rows that are used",
    "arrivals": "the readings",
    "readings": "the readings",
    "corrections": "station corrections",
    "event_corners_hz": "the event's corner",
    "left_out": "the records that are used",
    "used": "Used",
    "apart": "the components that are combined",
    "model": "Model",
    "crust": "Model",
}
"""The names of the settings that have no label. Other settings without a label do not change a result."""
_SHOWN_SETTINGS = 6


def reference_of(results: Mapping[str, SavedResult]) -> str:
    """Return the key of the first preferred result, or else of the first result."""
    return min(results, key=lambda key: not results[key].preferred, default="")


def differences(figures: Figures, reference: Figures) -> dict[str, float | None]:
    def less(name: str) -> Any:
        ours, theirs = getattr(figures, name), getattr(reference, name)
        return None if ours is None or theirs is None else ours - theirs

    later, (ours, theirs) = less("time"), (figures.tensor, reference.tensor)
    return {
        "mw": None if figures.mw_is_lower_bound or reference.mw_is_lower_bound else less("mw"),
        "kagan_deg": kagan_angle_deg(ours, theirs) if ours and theirs else None,
        "distance_km": separation_km(figures.position, reference.position)
        if figures.position and reference.position
        else None,
        "depth_km": less("depth_km"),
        "time_s": None if later is None else later.total_seconds(),
    }


def changed_settings(study: Study, result: SavedResult, reference: SavedResult) -> list[str]:
    """Name the settings in which a result differs from another result of the same kind."""
    if result.kind != reference.kind:
        return []
    parts = ("origin", "magnitudes", "tensor", "location")
    found = (_changes(study, name, "", getattr(result, name), getattr(reference, name)) for name in parts)
    return list(dict.fromkeys(words for each in found for words in each))


def _changes(study: Study, name: str, label: str, ours: Any, theirs: Any) -> Iterator[str]:
    if ours == theirs:
        return
    if name == "records":
        for key in study.records:
            if ours.get(key, RecordChoice()) != theirs.get(key, RecordChoice()):
                whose = full_name(key, study)
                pair = ours.get(key, RecordChoice()), theirs.get(key, RecordChoice())
                yield from (f"{whose} ({words})" for words in _changes(study, "", "", *pair))
    elif name in ("model", "crust"):
        yield f"Model: {ours.name if isinstance(ours, VelocityModel) else 'the usual one'}"
    elif label or name == "used":
        words = "automatic" if ours is None else {True: "yes", False: "no"}[ours] if isinstance(ours, bool) else ours
        yield f"{label or _PARTS[name]}: {f'{words:g}' if isinstance(words, float) else words}"
    elif name in _PARTS:
        yield _PARTS[name]
    elif isinstance(ours, Settings):
        for inner, field in type(ours).model_fields.items():
            title = field.title if declared(field) else ""
            yield from _changes(study, inner, title or "", getattr(ours, inner), getattr(theirs, inner))


def result_listing(study: Study, event: str, reference: str = "") -> Listing:
    """The differences are from the result whose key is `reference`. Columns that nothing fills are left out."""
    results = study.results_of(event)
    reference = reference if reference in results else reference_of(results)
    rows = [_row(study, result, results[reference]) for result in results.values()]
    columns = [name for name in (rows[0] if rows else ()) if any(row[name] not in (None, "") for row in rows)]
    return Listing(tuple(columns), [[row[name] for name in columns] for row in rows])


def _row(study: Study, result: SavedResult, reference: SavedResult) -> dict[str, Any]:
    figures = result.figures
    apart = {} if result is reference else differences(figures, reference.figures)

    def written(value: float | None, form: str) -> str | None:
        return None if value is None else format(value, form)

    mw = Estimate(figures.mw, *figures.mw_interval) if figures.mw is not None and figures.mw_interval else None
    settings = changed_settings(study, result, reference)
    remarks = [
        "The records were changed after it was kept." if is_outdated(study, result) else "",
        f"In its origin, {changes}." if (changes := origin_changes(study, result)) else "",
        f"Settings that differ: {listed(settings, _SHOWN_SETTINGS)}." if settings else "",
        result.remarks,
    ]
    return {
        "Name": result.name,
        "Kind": result.kind,
        "Mw": or_more(mw) if mw and figures.mw_is_lower_bound else shown(figures.mw, True),
        "90 % interval": None if figures.mw_is_lower_bound else interval(mw, True),
        "Δ Mw": written(apart.get("mw"), "+z.2f"),
        "Ms": shown(figures.ms, True),
        "Mechanism": figures.mechanism,
        "Uncertainty (°)": written(figures.kagan_90_deg, ".0f"),
        "Kagan angle (°)": written(apart.get("kagan_deg"), ".0f"),
        "Depth (km)": written(figures.depth_km, ".1f"),
        "Δ depth (km)": written(apart.get("depth_km"), "+z.1f"),
        "Epicentre": "{:.3f}, {:.3f}".format(*figures.position) if figures.position else None,
        "Ellipse (km)": "{:.1f} x {:.1f}".format(*figures.ellipse_km) if figures.ellipse_km else None,
        "Distance (km)": written(apart.get("distance_km"), ".1f"),
        "Origin time": format_utc(figures.time)[:21] if figures.time else None,
        "Δ time (s)": written(apart.get("time_s"), "+z.1f"),
        "Remarks": " ".join(filter(None, remarks)),
    }


def plain_results(study: Study, event: str) -> list[dict[str, Any]]:
    """For JSON."""
    results = study.results_of(event)
    reference = results.get(reference_of(results))
    return [
        {
            **result.model_dump(include={"name", "kind", "preferred", "remarks"}),
            **result.figures.model_dump(mode="json"),
            "outdated": is_outdated(study, result),
            "differences": differences(result.figures, reference.figures),
            "changed_settings": changed_settings(study, result, reference),
        }
        for result in results.values()
        if reference
    ]
