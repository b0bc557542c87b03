"""How the path changes a spectrum's level: geometrical spreading, and the share of the motion that is recorded."""

import math

import numpy as np

from seismo_core.basics import InputError
from seismo_core.earth.rays import KM_PER_DEGREE, Phase, Ray
from seismo_core.notices import Notice
from seismo_core.spectra.attenuation import REGIONAL_KM
from seismo_core.spectra.settings import RADIATION_AVERAGES, Medium
from seismo_core.spectra.spectrum import Spectrum

_FAR_DEG, _FARTHEST_DEG = 30.0, 90.0
_SHALLOW_KM, _DEPTH_PHASES = 70.0, {"P": math.sqrt(2.5), "S": math.sqrt(2)}
"""For a source above this depth, a teleseismic window also holds the depth phases, which raise the amplitude.

pP and sP together have 1.5 times the power of P, and sS has as much power as S.
"""
_ROUNDING = 0.0205
"""A radiation coefficient this close to an average is named as that average, since papers round 0.42 to 0.4."""
_SCATTERED = 0.3
"""This share of a wave's power is scattered, and moves the ground equally in all directions."""


def spreading(phase: Phase, ray: Ray, medium: Medium) -> tuple[float, str]:
    """Return the geometrical spreading in 1/km, which takes the place of 1 / r, and a sentence that describes it."""
    speed = medium.vp_km_s if phase == "P" else medium.vs_km_s
    distance = ray.hypocentral_km
    if not distance > 0:
        raise InputError("The distance from the source must be above zero.")
    if medium.spreading == "ray":
        per_km = ray.spreading_per_km(phase, speed, medium.density_kg_m3 / 1000)
        return per_km, f"Ray-theory spreading at {ray.distance_deg:.1f}°, like 1/r at {1 / per_km:.0f} km."
    if medium.spreading == "regional" and distance > medium.crossover_km:
        words = f"Spreading 1/r to {medium.crossover_km:g} km, then 1/√r to {distance:.0f} km."
        return 1 / math.sqrt(distance * medium.crossover_km), words
    if medium.spreading != "auto" or ray.distance_km <= REGIONAL_KM:
        return 1 / distance, f"Spreading 1/r over {distance:.4g} km."
    far = Ray(KM_PER_DEGREE * min(max(ray.distance_deg, _FAR_DEG), _FARTHEST_DEG), ray.depth_km)
    per_km = far.spreading_per_km(phase, speed, medium.density_kg_m3 / 1000)
    shallow = ray.depth_km < _SHALLOW_KM
    logs = -math.log(REGIONAL_KM), math.log(per_km * (_DEPTH_PHASES[phase] if shallow else 1))
    per_km = math.exp(np.interp(ray.distance_km, (REGIONAL_KM, KM_PER_DEGREE * _FAR_DEG), logs))
    how = "Ray-theory spreading" if ray.distance_deg >= _FAR_DEG else "Spreading between 1/r and ray theory"
    how += " with depth phases" if shallow else ""
    return per_km, f"{how} at {ray.distance_deg:.1f}°, like 1/r at {1 / per_km:.0f} km."


def recorded_share(spectrum: Spectrum, phase: Phase, ray: Ray, medium: Medium) -> tuple[float, str]:
    """Return the share of the wave's amplitude that the components hold together, and a sentence that describes it."""
    directions = [component.direction_deg for component in spectrum.components]
    count = len(spectrum.components)
    share = 1.0
    if medium.single_component_share is not None and count == 1:
        share = medium.single_component_share
    elif medium.single_component_share is None and medium.spreading == "auto" and count < 3:
        share = math.sqrt(sum(_power_along(direction, phase, ray) for direction in directions))
    motion = "the whole motion" if share == 1 else f"{share:.2g} of the motion"
    parts = "One component is" if count == 1 else f"The root sum of squares of {count} components is"
    return share, f"{parts} taken as {motion}."


def _power_along(direction_deg: tuple[float, float] | None, phase: Phase, ray: Ray) -> float:
    """Return the share of the wave's power that a sensor in this direction records.

    P moves along its ray, and S in any direction across it. A sensor of unknown direction is taken as horizontal.
    """
    incidence = math.radians(np.interp(ray.distance_deg, (15, 30, 90), (45, 32, 16)))
    turn = None if direction_deg is None or ray.back_azimuth_deg is None else direction_deg[0] - ray.back_azimuth_deg
    level = 0.5 if turn is None else math.cos(math.radians(turn)) ** 2
    upright = direction_deg is not None and direction_deg[1] == 0
    along = math.cos(incidence) ** 2 if upright else math.sin(incidence) ** 2 * level
    scattered = _SCATTERED * min(2 * math.sin(incidence) ** 2, 1)
    return scattered / 3 + (1 - scattered) * (along if phase == "P" else (1 - along) / 2)


def path_warnings(ray: Ray, medium: Medium) -> list[Notice]:
    if medium.spreading == "1/r" and ray.distance_km > 300:
        text = f"1/r spreading is assumed out to {ray.distance_km:.0f} km, where it is only rough."
        return [Notice("rough-spreading", text, setting="medium")]
    if medium.spreading == "ray" and ray.distance_deg < _FAR_DEG:
        text = "Ray-theory spreading is only rough within 30°, where several rays from the upper mantle arrive."
        return [Notice("rough-spreading", text, setting="medium")]
    if medium.spreading == "auto" and ray.distance_deg > 95:
        text = "Beyond 95° the wave is in the core's shadow, so the moment is too low."
        return [Notice("core-shadow", text, "serious", setting="medium")]
    return []


def moment_per_level(spectrum: Spectrum, phase: Phase, ray: Ray, medium: Medium) -> tuple[float, list[str]]:
    """Return the factor from Ω0 to the moment, 4 π ρ v³ / (G R C), and sentences that state its assumptions."""
    speed, radiation = (medium.vp_km_s, medium.radiation_p) if phase == "P" else (medium.vs_km_s, medium.radiation_s)
    per_km, spread = spreading(phase, ray, medium)
    share, components = recorded_share(spectrum, phase, ray, medium)
    factor = 4 * math.pi * medium.density_kg_m3 * (1000 * speed) ** 3
    averages = [name for name, pair in RADIATION_AVERAGES.items() if abs(pair[phase == "S"] - radiation) < _ROUNDING]
    pattern = f"The radiation is {radiation:g}" + "".join(
        f", about its {name} over the focal sphere" for name in averages
    )
    return factor / (per_km / 1000 * radiation * medium.free_surface * share), [components, spread, f"{pattern}."]
