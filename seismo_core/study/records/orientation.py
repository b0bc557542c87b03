"""Each station's P-wave particle motion, what it says of the components, and the corrections that it suggests."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from seismo_core.basics import Progress, no_progress
from seismo_core.instruments.orientation import Fault, Orientation
from seismo_core.memo import Memo
from seismo_core.sites.components import orientation_of, perpendicular_sets
from seismo_core.study.document.model import Study
from seismo_core.study.records.processing import with_clock_moved
from seismo_core.study.records.sites import sites_of

_NO_SET = "Particle motion needs two or three components of one station, with their directions."


@dataclass(frozen=True)
class ComponentCheck:
    """The result of checking two or three perpendicular records of one station."""

    station: str
    keys: tuple[str, ...]
    names: tuple[str, ...]
    orientation: Orientation | None
    problem: str = ""

    def label(self, fault: Fault) -> str:
        names = [self.names[place] for place in fault.traces]
        if fault.kind == "mistimed":
            return f"{names[0]} is {abs(fault.late_s):.0f} s {'late' if fault.late_s > 0 else 'early'}"
        if fault.kind == "other":
            return "the sensors' azimuths or gains are wrong, or the epicentre is"
        return f"{names[0]} is reversed" if fault.kind == "reversed" else f"{' and '.join(names)} are swapped"

    @property
    def verdict(self) -> str:
        if (found := self.orientation) is None:
            return self.problem
        if found.faults:
            return f"It looks as if {', or '.join(map(self.label, found.faults))}."
        hidden = " or ".join(self.names[place] for place in found.unchecked)
        if len(found.unchecked) == len(self.names):
            return "P is too unclear here to show a reversal."
        return "Nothing looks wrong" + (f", but a reversal of {hidden} would not show from here." if hidden else ".")

    @property
    def directions(self) -> str:
        if (found := self.orientation) is None:
            return ""
        shown = (
            "" if found.measured_deg is None else f", and P shows {found.measured_deg:.0f}° ± {found.error_deg:.0f}°"
        )
        return f"The back azimuth is {found.back_azimuth_deg:.0f}°{shown}."


def check_components(
    study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None
) -> list[ComponentCheck]:
    """Check from the P-wave particle motion whether any component is reversed, swapped or mistimed.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    event : str
        The event's key in `study.events`.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    list of ComponentCheck
        One check for each set of two or three perpendicular components of a station. `station` is the station's name,
        `keys` are the keys of the records, and `verdict` gives the finding as a sentence. If the check was not
        possible, `orientation` is None and `problem` gives the reason.

    Raises
    ------
    InputError
        If the study has no such event.
    """
    memo = memo or Memo()
    found = []
    study.event(event)
    for site in sites_of(study, event, memo, progress):
        site = site.with_a_depth()
        for records in perpendicular_sets(site.records):
            inputs = (
                [(record.inputs, record.direction_deg, record.name) for record in records],
                site.known_ray,
                site.origin,
            )
            keys = tuple(record.key for record in records)
            names = tuple(record.name for record in records)
            orientation, problem = memo.attempt(("orientation", keys), inputs, partial(orientation_of, site, records))
            found.append(ComponentCheck(site.name, keys, names, orientation, problem))
    return found


def check_of(checks: Sequence[ComponentCheck], key: str) -> ComponentCheck:
    return next((check for check in checks if key in check.keys), ComponentCheck("", (), (), None, _NO_SET))


def with_fault_fixed(study: Study, check: ComponentCheck, fault: Fault) -> Study:
    records = {check.keys[place]: study.records[check.keys[place]] for place in fault.traces}
    sensors = [record.sensor for record in records.values()]
    for (key, record), sensor, other in zip(records.items(), sensors, sensors[::-1], strict=True):
        if fault.kind == "mistimed":
            record = with_clock_moved(record, -round(fault.late_s, 1))
        elif fault.kind == "reversed":
            record = record.changed(
                sensor=sensor.changed(polarity="normal" if sensor.polarity == "reversed" else "reversed")
            )
        else:
            record = record.changed(sensor=other.changed(polarity=sensor.polarity))
        study = study.put("records", key, record)
    return study
