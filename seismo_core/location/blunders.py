"""Finding the typical mistakes of old bulletins. Each comes with a fix, but nothing here applies that fix."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from seismo_core.aliases import former_names
from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.earth.travel import PHASES
from seismo_core.location.arrivals import Arrival
from seismo_core.location.result import Location
from seismo_core.notices import Notice

_SLIPS_S = np.array([60, -60, 120, -120, 3600, -3600])
_WIDEST_S = 12.0
Kind = Literal["filler", "swap", "position", "minute", "phase"]


@former_names(mend="fix", mended="fixed")
@dataclass(frozen=True)
class Blunder:
    """A probable mistake in the readings, with a proposed fix.

    Attributes
    ----------
    kind : {"filler", "swap", "position", "minute", "phase"}
        `filler` means that many times end in the same placeholder second. `swap` means that P and S are exchanged.
        `position` means wrong station coordinates. `minute` means a time that is off by one or two minutes, or by an
        hour. `phase` means a wrong phase name.
    station : str
        The station's code. It is empty if the mistake concerns many stations.
    text : str
        A description of the mistake and its evidence.
    fix : str
        A short description of the fix, such as "Swap P and S".
    fixed : dict of int to Arrival
        The readings as they would be after the fix, by their index in `Location.arrivals`.
    """

    kind: Kind
    station: str
    text: str
    fix: str
    fixed: dict[int, Arrival]


def find_blunders(location: Location) -> list[Blunder]:
    """Find the typical mistakes of old bulletins among the readings that a location used.

    No reading is changed. To apply a fix, replace the arrivals by those in the blunder's `fixed`, and locate again.

    Parameters
    ----------
    location : Location
        The result of `locate`.

    Returns
    -------
    list of Blunder
        The mistakes, with the rarer kinds first: filler, swap, position, minute and phase.
    """
    indices = [n for n, arrival in enumerate(location.arrivals) if arrival.used and arrival.position]
    found = list(_fillers(location.arrivals, indices))
    fillers = {index for blunder in found for index in blunder.fixed}
    stations: dict[object, list[int]] = {}
    for index in indices:
        stations.setdefault((location.arrivals[index].station, location.arrivals[index].position), []).append(index)
    for members in stations.values():
        station = _Station(location, members)
        if station.wrong:
            explained = station.swapped() or station.misplaced()
            found += (
                [explained] if explained else filter(None, map(station.slipped, sorted({*station.wrong} - fillers)))
            )
    return sorted(found, key=lambda blunder: get_args(Kind).index(blunder.kind))


def _fillers(arrivals: Sequence[Arrival], indices: list[int]) -> Iterator[Blunder]:
    """Find values of the seconds that occur far more often than by chance, given how coarsely the times were read."""
    whole = [n for n in indices if not arrivals[n].time.microsecond]
    distinct = {(arrivals[n].station, arrivals[n].phase): arrivals[n].time for n in whole}
    if len({(time.hour, time.minute) for time in distinct.values()}) < 4:  # near stations do share their seconds
        return
    counts = Counter(time.second for time in distinct.values())
    for second, count in counts.most_common():
        step = max(math.gcd(60, *counts), 1)
        expected = max((counts.total() - count) / max(60 // step - 1, 1), 0.2)
        chance = 60 * math.exp(count * math.log(expected) - expected - math.lgamma(count + 1))
        if count < max(5, 3.5 * expected) or chance > 1e-4:
            return
        fillers = {n: arrivals[n].changed(used=False) for n in whole if arrivals[n].time.second == second}
        text = (
            f"{len(fillers)} of {len(indices)} times end in the same second, :{second:02d}, which looks like a filler."
        )
        yield Blunder("filler", "", Notice("blunder-filler", text, "serious", "readings"), "Leave them out", fillers)
        del counts[second]


class _Station:
    """One station's readings, and the explanations for those that do not fit."""

    def __init__(self, location: Location, indices: list[int]) -> None:
        self._location = location
        self._indices = indices
        self._arrivals = location.arrivals
        self._first = location.arrivals[indices[0]]
        self._near = {n: min(3 * location.errors_s[n] + 0.5, _WIDEST_S * (1 + self._is_s(n))) for n in indices}
        self.wrong = [n for n in indices if abs(location.residuals_s[n]) > 1.5 * self._near[n]]

    def _is_s(self, index: int) -> bool:
        return self._arrivals[index].phase[0] == "S"

    def _residuals(self, indices: Sequence[int], arc: Array, other_phase: bool = False) -> Array:
        """Return the residuals, indexed [place, reading], that the station would have at each of these distances."""
        phases = np.array([PHASES.index(self._arrivals[n].phase) ^ other_phase for n in indices])
        read = self._location.travel_times_s[indices]
        location = self._location
        arcs = np.broadcast_to(np.reshape(arc, (-1, 1)), (np.size(arc), len(indices)))
        return read - location.earth.times(phases, arcs, np.array(location.depth_km), observed_s=read).time_s

    def _blunder(self, kind: Kind, text: str, fix: str, changed: dict[int, Arrival], note: str = "") -> Blunder:
        noted = {
            n: arrival.changed(fix_note=f"{arrival.fix_note} {note or fix}.".strip()) if arrival.used else arrival
            for n, arrival in changed.items()
        }
        notice = Notice(f"blunder-{kind}", text, "serious", "readings", [self._first.title])
        return Blunder(kind, self._first.station, notice, fix, noted)

    def swapped(self) -> Blunder | None:
        arc = np.radians(self._location.distances_deg[self._indices[0]])
        misses = dict(zip(self.wrong, np.abs(self._residuals(self.wrong, arc, other_phase=True)[0]), strict=True))
        fitting = [n for n in self.wrong if misses[n] < self._near[n] * (0.6 if self._is_s(n) else 1.5)]
        p, s = ([n for n in self.wrong if self._is_s(n) == wanted] for wanted in (False, True))
        turned = {
            n: self._arrivals[n].changed(phase=PHASES[PHASES.index(self._arrivals[n].phase) ^ 1]) for n in self.wrong
        }
        if fitting and p and s and self._location.travel_times_s[s[0]] < self._location.travel_times_s[p[0]]:
            both = {n: turned[n] for n in (p[0], s[0])}
            return self._blunder("swap", "P and S are swapped; S is read before P.", "Swap P and S", both)
        for n in fitting:
            was, now = self._arrivals[n].phase, turned[n].phase
            if all(self._arrivals[other].phase != now or other in self.wrong for other in self._indices):
                return self._blunder(
                    "phase", f"the time given as {was} fits {now}.", f"Rename {was} as {now}", {n: turned[n]}
                )
        return None

    def _slip_s(self, index: int) -> int:
        misses = np.abs(self._location.residuals_s[index] - _SLIPS_S)
        return int(_SLIPS_S[misses.argmin()]) if misses.min() < min(self._near[index], _WIDEST_S) else 0

    def slipped(self, index: int) -> Blunder | None:
        arrival = self._arrivals[index]
        residual = self._location.residuals_s[index]
        slip = self._slip_s(index)
        if arrival.phase == "S" and self._fits_sg(index):  # at 10°, Sg follows Sn by about a minute
            text = "S fits the slower Sg" + (", or else it is a minute late" if slip == 60 else "") + "."
            return self._blunder("phase", text, "Rename S as Sg", {index: arrival.changed(phase="Sg")})
        if not slip:
            return None
        size = {60: "a minute", 120: "two minutes", 3600: "an hour"}[abs(slip)]
        text = f"{arrival.phase} is {size} {'late' if slip > 0 else 'early'}; its residual is {residual:+.1f} s."
        fix = f"Take {size} off {arrival.phase}" if slip > 0 else f"Add {size} to {arrival.phase}"
        return self._blunder("minute", text, fix, {index: arrival.later(-slip)})

    def _fits_sg(self, index: int) -> bool:
        location = self._location
        degrees = self._location.distances_deg[[index]]
        due = location.earth.times(np.array(PHASES.index("Sg")), np.radians(degrees), np.array(location.depth_km))
        near = abs(location.travel_times_s[index] - due.time_s[0]) < min(self._near[index], _WIDEST_S)
        return bool(near and degrees[0] < 15 and location.depth_km < 50)

    def misplaced(self) -> Blunder | None:
        """Test whether all the readings are far off but agree on another distance, as after a miswritten coordinate."""
        indices = self._indices
        position = self._first.position
        location = self._location
        assert position
        near = np.array([self._near[n] for n in indices])
        slips = set(map(self._slip_s, indices))
        if np.abs(location.residuals_s[indices] / near).min() < 4 or (len(slips) == 1 and 0 not in slips):
            return None
        waves = {self._is_s(n) for n in indices}
        both = len(waves) == 2
        places = list(_miswritten(*position))
        arcs = sphere.seen_from(sphere.vector_of(*location.position), sphere.vector_of(*np.array(places).T))[0]
        fitting = np.flatnonzero(np.abs(self._residuals(indices, arcs) / near).max(axis=1) < 1)
        if len(fitting) and False in waves:  # an S alone is too imprecise to show the position
            latitude, longitude = places[fitting[0]]
            parts = zip(("latitude", "longitude"), position, (latitude, longitude), strict=True)
            changes = " and ".join(f"{name} {new:.7g} in place of {old:.7g}" for name, old, new in parts if new != old)
            moved = {n: self._arrivals[n].changed(latitude=latitude, longitude=longitude) for n in indices}
            text = f"the station {'is' if both else 'may be'} in the wrong place; its times fit {changes}."
            return self._blunder(
                "position", text, "Move it there", moved, f"Moved from {position[0]:.7g}, {position[1]:.7g}"
            )
        if not both:
            return None
        arcs = np.pi * np.linspace(0, 0.75, 1500) ** 2
        if (misses := np.abs(self._residuals(indices, arcs) / near).max(axis=1)).min() > 1:
            return None
        listed = location.distances_deg[indices[0]]
        implied = math.degrees(arcs[misses.argmin()])
        text = f"the station is in the wrong place; P and S agree on {implied:.3g}°, but it is listed at {listed:.3g}°."
        left_out = {n: self._arrivals[n].changed(used=False) for n in indices}
        return self._blunder("position", text, "Leave it out", left_out)


def _miswritten(latitude: float, longitude: float) -> Iterator[tuple[float, float]]:
    """Yield what a miswritten position may have been, likeliest first: a wrong sign, a swap, a lost first digit."""
    yield from ((north * latitude, east * longitude) for north, east in ((-1, 1), (1, -1), (-1, -1)))
    if abs(longitude) <= 90:
        yield longitude, latitude

    def with_digit(value: float, limit: int) -> list[float]:
        sizes = (abs(value) + lost for lost in (*(range(10, 100, 10) if abs(value) < 10 else ()), 100))
        return [round(math.copysign(size, value), 6) for size in sizes if size <= limit]

    yield from ((other, longitude) for other in with_digit(latitude, 90))
    yield from ((latitude, other) for other in with_digit(longitude, 180))
