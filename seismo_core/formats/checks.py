"""Checks for placeholders, which stand for missing data. They apply to each kind of content, whatever its format."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from seismo_core.basics import Array, InputError, about
from seismo_core.catalogue import Catalogue
from seismo_core.formats.account import Account
from seismo_core.formats.bulletins.bulletin import Bulletin
from seismo_core.formats.bulletins.places import StationEpoch, StationList
from seismo_core.formats.headers import Station, disagreement
from seismo_core.formats.placeholders import DELETED, EPOCH, NULL_ISLAND
from seismo_core.formats.waveforms.reading import Channel
from seismo_core.mechanisms import Focal
from seismo_core.words import counted, listed

_NO_POSITION: dict[str, Any] = {"latitude": None, "longitude": None}
_POSSIBLE_MAGNITUDES = (-5, 9.85)
"""A magnitude outside this range is a placeholder. Catalogues write -9.9 and 9.9 for a missing magnitude."""
_EMPTY_MAGNITUDES, _NEAR_EMPTY, _PEAK_AT_EMPTY = (0, -1), 0.8, 4
"""Magnitudes of 0 or -1 are placeholders if they are over 4 times as common as the commonest other value within 0.8 of
them. Real magnitudes have no such peak.
"""
_LISTED_CAUSES = 50


def _say_missing(account: Account, count: int, what: str, noun: str) -> None:
    if count:
        account.assume("placeholder", f"{what} is taken as missing: {counted(count, noun)}.")


def checked_bulletins(bulletins: list[Bulletin], account: Account) -> list[Bulletin]:
    untimed = unplaced = 0
    moved = []
    for bulletin in bulletins:
        timed = [arrival for arrival in bulletin.arrivals if arrival.time != EPOCH]
        untimed += len(bulletin.arrivals) - len(timed)
        unplaced += sum(arrival.position == NULL_ISLAND for arrival in timed)
        bulletin.arrivals = [a.changed(**_NO_POSITION) if a.position == NULL_ISLAND else a for a in timed]
        bulletin.origins = [
            origin.changed(**_NO_POSITION) if origin.position == NULL_ISLAND else origin
            for origin in bulletin.origins
            if origin.time != EPOCH
        ]
        first: dict[str, Any] = {}
        placed = (arrival for arrival in bulletin.arrivals if arrival.position)
        moved += [a.station for a in placed if disagreement(a, first.setdefault(a.station, a))]
    if moved:
        text = f"The readings of {listed(dict.fromkeys(moved))} give different positions for one station."
        account.assume("several-positions", text, "serious", "readings")
    unread = [cause for bulletin in bulletins for cause in bulletin.unread]
    account.ignored += unread[:_LISTED_CAUSES]
    account.drop("unread-rows", len(unread), "row", "that cannot be read")
    account.drop("placeholder", untimed, "reading", "at 1970-01-01 00:00:00, which stands for no time")
    others = sum(bulletin.other_phases for bulletin in bulletins)
    account.drop("other-phases", others, "reading", "of later or unnamed phases", "info")
    _say_missing(account, unplaced, "The position 0, 0", "reading")
    return bulletins


def _stations(found: Iterable[StationEpoch], account: Account) -> StationList:
    positions = []
    for epoch in found:
        with about(f"{account.source}, station {epoch.code}"):
            positions.append((epoch, Station.checked(**epoch.place).position))
    placed = [epoch for epoch, position in positions if position not in (None, NULL_ISLAND)]
    account.row_count = account.row_count or len(positions)
    account.drop("placeholder", len(positions) - len(placed), "station", "with no position, or at 0, 0")
    return StationList(placed)


def _real_magnitudes(catalogue: Catalogue, account: Account) -> Array:
    values = catalogue.values
    real = (values >= _POSSIBLE_MAGNITUDES[0]) & (values < _POSSIBLE_MAGNITUDES[1])
    account.drop("placeholder", int(np.sum(~real)), "impossible magnitude", "such as -9.9 or 9.9")
    for empty in _EMPTY_MAGNITUDES:
        missing = np.zeros(len(values), bool)
        for scale in np.unique(catalogue.scales[values == empty]):
            ours = catalogue.scales == scale
            same = ours & (values == empty)
            near = np.unique(values[ours & ~same & (np.abs(values - empty) < _NEAR_EMPTY)], return_counts=True)[1]
            missing |= same & (same.sum() > _PEAK_AT_EMPTY * near.max(initial=0))
        real &= ~missing
        names = listed(catalogue.scale_names[scale] for scale in np.unique(catalogue.scales[missing]))
        _say_missing(account, int(missing.sum()), f"Under {names}, {empty}", "magnitude")
    return real


def _catalogue(catalogue: Catalogue, account: Account) -> Catalogue:
    account.row_count = account.row_count or len(catalogue)
    stands = np.array([name not in DELETED for name in catalogue.kind_names], bool)[catalogue.kinds]
    account.drop("deleted-entries", int(np.sum(~stands)), "event", "marked as deleted or rejected")
    if not stands.any():
        raise InputError(f"{account.source} has no events.")
    untimed = stands & (catalogue.times == np.datetime64(EPOCH.replace(tzinfo=None)))
    if np.any(catalogue.years[~untimed] % 1 == 0):  # some events have only a year, so 1970 may be one
        untimed[:] = False
    unplaced = stands & (catalogue.latitudes == 0) & (catalogue.longitudes == 0)
    _say_missing(account, int(untimed.sum()), "The time 1970-01-01 00:00:00", "event")
    _say_missing(account, int(unplaced.sum()), "The position 0, 0", "event")
    kept = _real_magnitudes(catalogue, account) & stands[catalogue.owners]
    return replace(
        catalogue,
        ids=catalogue.ids[stands],
        times=np.where(untimed, np.datetime64("NaT"), catalogue.times)[stands],
        latitudes=np.where(unplaced, np.nan, catalogue.latitudes)[stands],
        longitudes=np.where(unplaced, np.nan, catalogue.longitudes)[stands],
        depths_km=catalogue.depths_km[stands],
        kinds=catalogue.kinds[stands],
        owners=(np.cumsum(stands) - 1)[catalogue.owners[kept]],
        scales=catalogue.scales[kept],
        values=catalogue.values[kept],
        warnings=tuple(notice for notice in account.notices if notice.severity != "info"),
    )


def checked_focals(focals: list[Focal], account: Account) -> list[Focal]:
    real = [focal for focal in focals if any(focal.plane)]
    account.drop("placeholder", len(focals) - len(real), "mechanism", "of 0/0/0, which stands for none")
    unplaced = {focal for focal in real if (focal.latitude, focal.longitude) == NULL_ISLAND}
    _say_missing(account, len(unplaced), "The position 0, 0", "mechanism")
    real = [focal.changed(**_NO_POSITION) if focal in unplaced else focal for focal in real]
    return [focal.changed(time=None) if focal.time == EPOCH else focal for focal in real]


def _channels(channels: list[Channel], account: Account) -> list[Channel]:
    """Copy the warnings of each channel's waveform into the account. The waveform keeps them too."""
    account.assumed += dict.fromkeys(notice for channel in channels for notice in channel.waveform.warnings)
    return channels


CHECKS: dict[str, Callable[[Any, Account], Any]] = {
    "arrivals": checked_bulletins,
    "stations": _stations,
    "catalogue": _catalogue,
    "mechanisms": checked_focals,
    "waveform": _channels,
}
