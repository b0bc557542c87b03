"""From a study's files and own events to one catalogue with its Mw*, and the events that pass the filters."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Condition, Lock

import numpy as np
from cachetools import LRUCache, cached

from seismo_core.basics import Array, InputError, Progress, no_progress, part_of
from seismo_core.catalogue import Catalogue, Homogenised, Rule, homogenise
from seismo_core.catalogue.events import coded, joined
from seismo_core.catalogue.matching import counterparts
from seismo_core.earth.outlines import within_area
from seismo_core.formats.catalogues.rules import preset_rules
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.registry import read
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.scan.source import fingerprint
from seismo_core.study.catalogue.settings import Area, CatalogueFile, CatalogueSettings, Selection
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.document.sheets import check_file
from seismo_core.study.magnitudes.run import size_event
from seismo_core.study.tensor.run import invert_event
from seismo_core.words import counted, listed

MW_STAR, LISTED = "Mw*", "listed"
_STUDY_SCALES = {"mw": "Mw", "prague": "Ms", "ms_20": "Ms_20", "ms_bb": "Ms_BB", "ml": "ML", "mb": "mb"}
MIN_FITTED = 20
"""A rule that is fitted to fewer events gets a warning, because its slope's error can change b by a fifth."""
_MANY_EXTRAPOLATED = 0.2
_MAX_FILES = 30
_loaded: LRUCache[Hashable, Catalogue] = LRUCache(_MAX_FILES)
_loading = Lock()


def _key(file: CatalogueFile, progress: Progress = no_progress) -> Hashable:
    return file.model_dump_json(exclude={"path"})


@cached(_loaded, _key, _loading, condition=Condition(_loading))
def catalogue_in(file: CatalogueFile, progress: Progress = no_progress) -> Catalogue:
    check_file(file, file.path)
    opened = InputFile(file.path, FileChoices(columns=file.columns, recall=False, encoding=file.encoding))
    opened.progress = progress
    return read(opened, "catalogue").value


def add_catalogue(study: Study, opened: InputFile) -> Study:
    """Add a catalogue file to a study. It replaces an earlier file with the same content or the same path."""
    catalogue, account = read(opened, "catalogue")
    path = opened.path.resolve()
    new = CatalogueFile(
        path=path, fingerprint=fingerprint(path), columns=account.renames, encoding=opened.choices.encoding
    )
    with _loading:
        _loaded[_key(new)] = catalogue
    others = [file for file in study.catalogue.files if file.fingerprint != new.fingerprint and file.path != new.path]
    if len(others) >= _MAX_FILES:
        raise InputError(f"A study holds up to {_MAX_FILES} catalogue files.")
    return study.changed(catalogue=study.catalogue.changed(files=[*others, new]))


def rules_of(settings: CatalogueSettings) -> tuple[Rule, ...]:
    return preset_rules() if settings.rules is None else settings.rules


@dataclass(frozen=True, eq=False)
class Gathered:
    catalogue_settings: CatalogueSettings
    catalogue: Catalogue
    made: Homogenised
    passing: Array
    """Which events pass every filter but the area."""
    chosen: Array
    """Which events pass every filter, including the area."""

    @cached_property
    def magnitude_name(self) -> str:
        several = np.any(np.diff(self.catalogue.owners) == 0) and not any(
            MW_STAR in name for name in self.catalogue.scale_names
        )
        return self.catalogue_settings.magnitude or (MW_STAR if several else LISTED)

    @cached_property
    def magnitudes(self) -> Array:
        """The magnitudes from which completeness is estimated."""
        name = self.magnitude_name
        return (
            self.made.mw
            if name == MW_STAR
            else self.catalogue.listed()
            if name == LISTED
            else self.catalogue.on_scale(name)
        )

    @cached_property
    def tally(self) -> dict[str, int]:
        sized, converted = np.isfinite(self.catalogue.listed()), np.isfinite(self.made.mw)
        parts = {
            "events": True,
            "converted": converted,
            "extrapolated": self.made.extrapolated,
            "no_rule": sized & ~converted,
            "no_magnitude": ~sized,
        }
        return {name: int(np.sum(self.chosen & part)) for name, part in parts.items()}

    @cached_property
    def rule_notices(self) -> list[Notice]:
        """Notices that name the sources of the rules used for the chosen events, and any reasons to distrust them."""
        counts = zip(self.made.rules, self.made.counts(self.chosen), strict=True)
        used = [rule for rule, count in counts if count and rule.formula != "M"]
        notices = []
        if sources := dict.fromkeys(rule.source or "a rule with no source" for rule in used if not rule.fitted_to):
            text = (
                f"Mw* rests on relations that were not fitted to this catalogue: {listed(sources)}. "
                "Check that they hold here, or fit your own."
            )
            notices.append(Notice("preset-rules", text))
        unplaced = self.made.counts(self.chosen & np.isnan(self.catalogue.latitudes + self.catalogue.longitudes))
        if regional := [
            rule.source or rule.name
            for rule, count in zip(self.made.rules, unplaced, strict=True)
            if count and rule.region
        ]:
            text = (
                "Events without a position are taken to be in the region of these rules: "
                f"{listed(dict.fromkeys(regional))}."
            )
            notices.append(Notice("region-assumed", text, "serious"))
        for rule in used:
            if rule.fitted_to and rule.fitted_to < MIN_FITTED:
                text = (
                    f"The rule for {rule.name} was fitted to only {rule.fitted_to} events, so Mw* and b may be far off."
                )
                notices.append(Notice("few-events", text, "serious"))
        if (count := self.tally["extrapolated"]) > _MANY_EXTRAPOLATED * self.tally["converted"]:
            text = (
                f"{count:,} of {self.tally['converted']:,} values of Mw* are beyond their rule's range, which can "
                "bias b."
            )
            notices.append(Notice("extrapolated", text))
        return notices

    @property
    def summary(self) -> str:
        return (
            "{converted:,} of {events:,} events have an Mw*, {extrapolated:,} of them by extrapolation. "
            "{no_rule:,} have magnitudes that no rule converts here, and {no_magnitude:,} have no magnitude."
        ).format(**self.tally)


def within(catalogue: Catalogue, area: Area) -> Array:
    if not area.outline:
        return np.ones(len(catalogue), bool)
    return within_area(np.array(area.outline), catalogue.latitudes, catalogue.longitudes)


def _passing(catalogue: Catalogue, selection: Selection) -> Array:
    passing = ~np.array([name in selection.kinds_left_out for name in catalogue.kind_names])[catalogue.kinds]
    for name, limit, holds in (
        ("years", selection.from_year, np.greater_equal),
        ("years", selection.before_year, np.less),
        ("depths_km", selection.min_depth_km, np.greater_equal),
        ("depths_km", selection.max_depth_km, np.less_equal),
    ):
        passing &= True if limit is None else holds(getattr(catalogue, name), limit)
    return passing


def _study_rows(study: Study, progress: Progress, memo: Memo) -> list[tuple]:
    """Events with an origin and a magnitude."""
    rows = []
    for number, (key, event) in enumerate(study.events.items()):
        if event.time is None or event.position is None:
            continue
        size = size_event(study, key, part_of(progress, number, len(study.events)), memo)
        sizes = {
            kind: summary.mean.value
            for scale, kind in _STUDY_SCALES.items()
            if (summary := size.summary(scale)) and not summary.out_of_range
        }
        if key in study.tensors and study.stations_of(key):
            solution = invert_event(study, key, memo=memo).solution
            sizes = {"Mwr": solution.best.mw, **sizes} if solution and not solution.unresolved else sizes
        if sizes:
            rows.append(
                (event_name(key, event), event.time.replace(tzinfo=None), *event.position, event.depth_km, sizes)
            )
    return rows


def _whole(parts: list[Catalogue], rows: list[tuple]) -> Catalogue:
    """Join the catalogues and the study's own events.

    An event of the study replaces the same event in a catalogue, and keeps that event's magnitudes too.
    """
    notes = []
    for number in range(1, len(parts)):
        if twice := int(np.sum(counterparts(parts[number], joined(parts[:number]), 10, 50) >= 0)):
            text = f"File {number + 1} seems to repeat {counted(twice, 'event')} of an earlier one; both count."
            notes.append(Notice("repeated-events", text, "serious"))
    whole = joined(parts) if parts else None
    if rows:
        names, times, latitudes, longitudes, depths, sizes = zip(*rows, strict=True)
        scale_names, scales = coded(f"Smoketrace:{kind}" for size in sizes for kind in size)
        of_study = Catalogue(
            np.array(names, np.dtypes.StringDType()),
            np.array(times, "datetime64[ms]"),
            np.array(latitudes),
            np.array(longitudes),
            np.array(depths, dtype=float),
            ("earthquake",),
            np.zeros(len(rows), int),
            scale_names,
            np.repeat(np.arange(len(rows)), [len(size) for size in sizes]),
            scales,
            np.round([v for size in sizes for v in size.values()], 2),
        )
        if whole is None:
            return of_study
        same = counterparts(of_study, whole, 60, 200)
        whole = joined(
            [of_study, whole], [np.where(same < 0, len(whole) + np.cumsum(same < 0) - 1, same), np.arange(len(whole))]
        )
    if whole is None:
        raise InputError("Open a catalogue: ISF, the ISC's or the USGS's CSV, QuakeML, ZMAP or a plain table.")
    return replace(whole, warnings=(*whole.warnings, *notes)) if notes else whole


def gather_catalogue(study: Study, progress: Progress = no_progress, memo: Memo | None = None) -> Gathered:
    """Combine a study's catalogue files into one catalogue, convert its magnitudes to Mw*, and apply the filters.

    Parameters
    ----------
    study : Study
        The study. Its `catalogue` has the files, the conversion rules and the filters, and says whether the study's own
        events are added.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Gathered
        `catalogue` is the `Catalogue` of all events, and `made` is the `Homogenised` with their Mw*. `chosen` is a
        boolean array that marks the events that pass the filters. `magnitudes` has, for every event, the magnitude that
        is used for completeness. `rule_notices` has the warnings about the rules.

    Raises
    ------
    InputError
        If there is no event, or if a catalogue file is missing.
    """
    memo = memo or Memo()
    settings = study.catalogue
    parts = [
        catalogue_in(file, part_of(progress, number, len(settings.files))) for number, file in enumerate(settings.files)
    ]
    inputs = study.changed(catalogue=CatalogueSettings())
    rows = memo.get("own", inputs, lambda: _study_rows(study, progress, memo)) if settings.own_events else []
    catalogue = memo.get("whole", (parts, rows), lambda: _whole(parts, rows))
    made = memo.get("made", (catalogue, rules_of(settings)), lambda: homogenise(catalogue, rules_of(settings)))
    passing = _passing(catalogue, settings.selection)
    inside = memo.get("inside", (catalogue, settings.area.outline), lambda: within(catalogue, settings.area))
    return Gathered(settings, catalogue, made, passing, passing & inside)
