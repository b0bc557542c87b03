"""A catalogue as columns, so that a million events stay quick."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice

MAX_EVENTS = 3_000_000
_OF_EVENTS = ("ids", "times", "latitudes", "longitudes", "depths_km")


def coded(texts: Iterable[str]) -> tuple[tuple[str, ...], Array]:
    """The distinct texts, and each one's index among them."""
    codes: dict[str, int] = {}
    indices = np.fromiter((codes.setdefault(text, len(codes)) for text in texts), np.int32)
    return tuple(codes), indices


def scale_matches(scale: str, pattern: str) -> bool:
    """Both are `AGENCY:TYPE`; the pattern may have `*`, or no agency. Case matters only between mb, mB and MB."""
    agency, _, kind = scale.rpartition(":")
    wanted_agency, colon, wanted = pattern.strip().rpartition(":")
    if colon and not fnmatchcase(agency.lower(), wanted_agency.lower()):
        return False
    return kind == wanted if wanted.lower() == "mb" else fnmatchcase(kind.lower(), wanted.lower())


@dataclass(frozen=True, eq=False)
class Catalogue:
    """An earthquake catalogue, stored as arrays.

    An event can have any number of magnitudes. `owners`, `scales` and `values` have one entry for each magnitude, and
    the other arrays have one for each event. An unknown value is NaN or NaT.

    Attributes
    ----------
    ids : numpy.ndarray
        The identifiers of the events.
    times : numpy.ndarray of datetime64[ms]
        The origin times, in UTC.
    latitudes, longitudes : numpy.ndarray
        The epicentres, in degrees north and east.
    depths_km : numpy.ndarray
        The depths, in km.
    kind_names : tuple of str
        The event types that occur in the catalogue.
    kinds : numpy.ndarray
        Each event's type, as an index into `kind_names`.
    scale_names : tuple of str
        The magnitude scales that occur in the catalogue, such as "ISC:mb".
    owners : numpy.ndarray
        The index of the event to which each magnitude belongs, in ascending order.
    scales : numpy.ndarray
        Each magnitude's scale, as an index into `scale_names`.
    values : numpy.ndarray
        Each magnitude's value.
    warnings : tuple of Notice
        The warnings from reading the catalogue.
    errors_km : numpy.ndarray or None
        The two semi-axes of each event's error ellipse and the error of its depth, in km, with shape (events, 3). It is
        None if the file gives no errors.
    """

    ids: Array
    times: Array
    latitudes: Array
    longitudes: Array
    depths_km: Array
    kind_names: tuple[str, ...]
    kinds: Array
    scale_names: tuple[str, ...]
    owners: Array
    scales: Array
    values: Array
    warnings: tuple[Notice, ...] = ()
    errors_km: Array | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def years(self) -> Array:
        """The origin times as decimal years."""
        whole = self.times.astype("datetime64[Y]")
        start, end = (calendar_year.astype("datetime64[ms]") for calendar_year in (whole, whole + 1))
        return 1970 + whole.astype(float) + (self.times - start) / (end - start)

    def _first(self, chosen: Array | slice) -> Array:
        found = np.full(len(self), np.nan)
        owners, values = self.owners[chosen], self.values[chosen]
        first = np.diff(owners, prepend=-1) > 0
        found[owners[first]] = values[first]
        return found

    def listed(self) -> Array:
        """Return each event's first magnitude, whatever its scale.

        If the file names a preferred magnitude, that one is the first.

        Returns
        -------
        numpy.ndarray
            One value for each event. It is NaN if the event has no magnitude.
        """
        return self._first(slice(None))

    def on_scale(self, patterns: str) -> Array:
        """Return each event's first magnitude on a given scale.

        Parameters
        ----------
        patterns : str
            A scale as ``AGENCY:TYPE``, such as "ISC:mb". The agency may be left out, and ``*`` matches any text.
            Separate several patterns by commas, with the preferred one first. Letter case matters only between mb, mB
            and MB. A text that is exactly one of `scale_names` matches only that scale.

        Returns
        -------
        numpy.ndarray
            One value for each event. It is NaN if the event has no such magnitude.
        """
        if patterns in self.scale_names:
            return self._first(self.scales == self.scale_names.index(patterns))
        return self.matching(patterns)

    def matching(self, patterns: str) -> Array:
        found = np.full(len(self), np.nan)
        for pattern in patterns.split(","):
            if (wanted := np.array([scale_matches(name, pattern) for name in self.scale_names], bool)).any():
                found = np.where(np.isnan(found), self._first(wanted[self.scales]), found)
        return found

    def scale_counts(self, events: Array | None = None) -> dict[str, int]:
        """How many magnitudes each scale has, the commonest first; among these events, if a mask is given."""
        counts = np.bincount(
            self.scales if events is None else self.scales[events[self.owners]], minlength=len(self.scale_names)
        )
        return {self.scale_names[n]: int(counts[n]) for n in np.argsort(-counts, kind="stable") if counts[n]}

    def magnitudes_of(self, event: int) -> list[tuple[str, float]]:
        entries = slice(*np.searchsorted(self.owners, [event, event + 1]))
        return [
            (self.scale_names[scale], value)
            for scale, value in zip(self.scales[entries], self.values[entries].tolist(), strict=True)
        ]


def joined(parts: Sequence[Catalogue], numbers: Sequence[Array] | None = None) -> Catalogue:
    """Join catalogues into one.

    `numbers` gives, for each part, the indices of its events in the result. If two events have the same index, the
    origin from the earlier part is used.
    """
    if len(parts) == 1:
        return parts[0]
    every = np.arange(sum(map(len, parts))) if numbers is None else np.concatenate(numbers)
    unique = np.unique(every, return_index=True)[1]
    starts = np.cumsum([0, *map(len, parts)])

    def recoded(names: str, codes: str) -> tuple[tuple[str, ...], Array]:
        distinct, indices = coded(name for part in parts for name in getattr(part, names))
        firsts = np.cumsum([0, *(len(getattr(part, names)) for part in parts)])
        return distinct, indices[
            np.concatenate([getattr(part, codes) + first for part, first in zip(parts, firsts, strict=False)])
        ]

    owners = every[np.concatenate([part.owners + start for part, start in zip(parts, starts, strict=False)])]
    order = np.argsort(owners, kind="stable")
    kind_names, kinds = recoded("kind_names", "kinds")
    scale_names, scales = recoded("scale_names", "scales")
    ids, times, latitudes, longitudes, depths = (
        np.concatenate([getattr(part, name) for part in parts])[unique] for name in _OF_EVENTS
    )
    errors = None
    if any(part.errors_km is not None for part in parts):
        every_part = [np.full((len(part), 3), np.nan) if part.errors_km is None else part.errors_km for part in parts]
        errors = np.concatenate(every_part)[unique]
    return Catalogue(
        ids,
        times,
        latitudes,
        longitudes,
        depths,
        kind_names,
        kinds[unique],
        scale_names,
        owners[order],
        scales[order],
        np.concatenate([part.values for part in parts])[order],
        tuple(note for part in parts for note in part.warnings),
        errors,
    )
