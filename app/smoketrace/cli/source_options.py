"""The options that `spectrum` and `magnitude` share, and `--set`, which most commands take."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from seismo_core.basics import InputError
from smoketrace.cli import common

if TYPE_CHECKING:
    from seismo_core.magnitudes.settings import MagnitudeSettings
    from seismo_core.parameters import Settings

Model = TypeVar("Model", bound="Settings")


class Spreading(StrEnum):
    auto = "auto"
    inverse = "1/r"
    regional = "regional"
    ray = "ray"


InstrumentSpec = Annotated[
    str | None,
    typer.Option(
        metavar="SPEC",
        help="Constants like mechanical:period=9,damping=0.4,gain=200+-20; a catalogue name; or a pole-zero file.",
    ),
]
Inventories = Annotated[
    list[Path] | None, typer.Option("--inventory", metavar="XML", help="StationXML with the responses.")
]
SpreadingLaw = Annotated[
    Spreading | None,
    typer.Option(help="The geometrical spreading. Default: chosen by distance. 1/r is Başarır's preset."),
]
TStar = Annotated[
    str | None,
    typer.Option(metavar="S|fit", help="Attenuation. Unless it is given, t* is fitted near the usual value."),
]
Band = Annotated[str | None, typer.Option(metavar="LOW,HIGH", help="The band to fit, in Hz; otherwise the usable one.")]
LongestPeriod = Annotated[
    float | None,
    typer.Option(metavar="S", help="The longest period used in fitting synthetics. Give it for filtered records."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Any other setting; `smoketrace settings` lists them."),
]
SECTIONS = ("processing", "fitting", "medium")


def adjusted(
    magnitude_settings: "MagnitudeSettings",
    spreading: Spreading | None,
    t_star: str | None,
    band: str | None,
    assignments: list[str] | None,
    **more: Any,
) -> "MagnitudeSettings":
    values: dict[str, Any] = {"spreading": spreading.value} if spreading else {}
    if t_star is not None and t_star.lower() == "fit":
        values["attenuation"] = "fit"
    elif t_star is not None:
        (seconds,) = common.numbers(t_star, "--t-star", "S")
        values |= {"attenuation": "t-star", "t_star_p_s": seconds, "t_star_s_s": seconds}
    if band is not None:
        values["low_hz"], values["high_hz"] = common.numbers(band, "--band", "LOW,HIGH")
    values |= more | assigned(assignments, *(getattr(magnitude_settings, section) for section in SECTIONS))
    magnitude_settings = magnitude_settings.changed(mw_method=values.pop("mw_method", magnitude_settings.mw_method))
    for section in SECTIONS:
        part = getattr(magnitude_settings, section)
        given = {name: values.pop(name) for name in type(part).model_fields if name in values}
        magnitude_settings = magnitude_settings.changed(**{section: part.changed(**given)})
    refuse_unknown(values)
    return magnitude_settings


def settled(settings: "Model", assignments: list[str] | None, **options: Any) -> "Model":
    """Apply the options that were given, and then `--set`."""
    values = {name: value for name, value in options.items() if value is not None} | assigned(assignments, settings)
    refuse_unknown(values.keys() - type(settings).model_fields.keys())
    return settings.changed(**values)


def assigned(assignments: list[str] | None, *settings: "Settings") -> dict[str, str | None]:
    """Parse the `--set` assignments, and replace former names of settings by the present ones."""
    from seismo_core.parameters import released_names

    names = {old: new for part in settings for old, new in released_names(type(part)).items()}
    values = {}
    for assignment in assignments or ():
        name, _, value = assignment.partition("=")
        name = name.strip().replace("-", "_")
        values[names.get(name, name)] = value.strip() or None
    return values


def refuse_unknown(names: Iterable[str]) -> None:
    for name in names:
        raise InputError(f"There is no setting {name!r} for this command; `smoketrace settings` lists them.")
