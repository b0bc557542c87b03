"""The wavenumber integrals at one frequency.

By reciprocity, the surface motion from a buried moment tensor is the strain at its depth from a unit
traction on the surface. One pass up the layers gives the impedance of what lies below, and one pass down
gives that strain at every source depth. Only decaying exponentials occur, so no layer is too thick.

z is down. U and V are the vertical and horizontal displacement of P-SV and W that of SH, as in Kennett
(1983); P, S and T are their tractions. Wavenumbers go in blocks through one flat work array, with real and
imaginary parts apart and no library calls, so that the compiler turns each loop into vector instructions.
"""

from typing import Any

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.greens.complex_blocks import (
    BLOCK,
    decay,
    get,
    get_matrix,
    inlined,
    inverse,
    product,
    put,
    put_matrix,
    reciprocal,
    root,
)

_FORGOTTEN = 9.0  # layers that a wave reaches only after decaying by this exponent are left out
_STATIC = 200.0  # the P and S solutions coincide where k is far above ω / Vs, so k Vs / ω is capped at this value

# Rows of the work array. The state is the impedance on the way up, and the displacement on the way down.
_K, _S2, _STATE, _KERNELS, _LAYERS = 0, 1, 2, 7, 17
_NU_P, _NU_S, _GAMMA, _E_P, _E_S, _R, _ROWS = 0, 1, 2, 3, 4, 5, 10

_compiled = compiled(fastmath=True, error_model="numpy")


@inlined
def _fields(k: float, nu_p: complex, nu_s: complex, gamma: complex, down: Any, up: Any) -> Any:
    """Displacement (U, V) and traction over μ (P, S) of two solutions, from their P and SV waves' amplitudes."""
    p_sum, s_sum = (down[0] + up[0], down[1] + up[1]), (down[2] + up[2], down[3] + up[3])
    p = (nu_p * (up[0] - down[0]), nu_p * (up[1] - down[1]))
    s = (nu_s * (up[2] - down[2]), nu_s * (up[3] - down[3]))
    moved = (p[0] + k * s_sum[0], p[1] + k * s_sum[1], k * p_sum[0] + s[0], k * p_sum[1] + s[1])
    pulled = (
        gamma * p_sum[0] + 2 * k * s[0],
        gamma * p_sum[1] + 2 * k * s[1],
        2 * k * p[0] + gamma * s_sum[0],
        2 * k * p[1] + gamma * s_sum[1],
    )
    return moved, pulled


@_compiled
def _waves(work: Array, layer: Array, slow_p2: complex, slow_s2: complex, thickness: float) -> None:
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        s2 = get(work, _S2, i)
        nu_p, nu_s = root(k * k + s2 * slow_p2), root(k * k + s2 * slow_s2)
        put(layer, _NU_P, i, nu_p)
        put(layer, _NU_S, i, nu_s)
        put(layer, _GAMMA, i, 2 * k * k + s2 * slow_s2)
        put(layer, _E_P, i, decay(nu_p, thickness))
        put(layer, _E_S, i, decay(nu_s, thickness))


@_compiled
def _reflect(work: Array, layer: Array, mu: complex) -> None:
    """The upgoing waves at a layer's bottom per downgoing wave at its top, from the impedance below."""
    soft = reciprocal(mu)
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        nu_p = get(layer, _NU_P, i)
        nu_s = get(layer, _NU_S, i)
        gamma = get(layer, _GAMMA, i)
        z = get_matrix(work, _STATE, i)
        z = (z[0] * soft, z[1] * soft, z[2] * soft, z[3] * soft)
        even = (gamma - k * z[1], -k * z[0], -k * z[3], gamma - k * z[2])
        odd = (-nu_p * z[0], nu_s * (2 * k - z[1]), nu_p * (2 * k - z[2]), -nu_s * z[3])
        up = (even[0] + odd[0], even[1] + odd[1], even[2] + odd[2], even[3] + odd[3])
        e_p, e_s = get(layer, _E_P, i), get(layer, _E_S, i)
        down = ((odd[0] - even[0]) * e_p, (odd[1] - even[1]) * e_s, (odd[2] - even[2]) * e_p, (odd[3] - even[3]) * e_s)
        put_matrix(layer, _R, i, product(inverse(up), down))
        across = get(work, _STATE + 4, i) * soft
        put(layer, _R + 4, i, (nu_s + across) * reciprocal(nu_s - across) * e_s)


@inlined
def _at_top(work: Array, layer: Array, i: int) -> Any:
    r = get_matrix(layer, _R, i)
    e_p = get(layer, _E_P, i)
    e_s = get(layer, _E_S, i)
    up = (e_p * r[0], e_p * r[1], e_s * r[2], e_s * r[3])
    k = work[2 * BLOCK * _K + i]
    nu_p = get(layer, _NU_P, i)
    nu_s = get(layer, _NU_S, i)
    return _fields(k, nu_p, nu_s, get(layer, _GAMMA, i), (1.0, 0.0, 0.0, 1.0), up)


@_compiled
def _rise(work: Array, layer: Array, mu: complex) -> None:
    """The impedance at a layer's top."""
    for i in range(BLOCK):
        moved, pulled = _at_top(work, layer, i)
        z = product(pulled, inverse(moved))
        put_matrix(work, _STATE, i, (mu * z[0], mu * z[1], mu * z[2], mu * z[3]))
        back = get(layer, _E_S, i) * get(layer, _R + 4, i)
        put(work, _STATE + 4, i, mu * get(layer, _NU_S, i) * (back - 1) * reciprocal(back + 1))


@_compiled
def _rise_through_fluid(work: Array, core: Array, s: complex) -> None:
    """Compute the impedance at the top of fluid layers, which bear no shear. The last layer is a half-space."""
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        impedance = 0j
        for n in range(len(core) - 1, -1, -1):
            nu = root(k * k + s * s / core[n, 1] ** 2)
            layer_impedance = -core[n, 3] * s * s * reciprocal(nu)
            back = (
                (impedance - layer_impedance)
                * reciprocal(impedance + layer_impedance)
                * decay(nu, 2 * core[n, 0])
                * (n < len(core) - 1)
            )
            impedance = layer_impedance * (1 + back) * reciprocal(1 - back)
        put_matrix(work, _STATE, i, (impedance, 0j, 0j, 0j))
        put(work, _STATE + 4, i, 0j)


@_compiled
def _load(work: Array) -> None:
    """The surface's displacement under unit tractions."""
    for i in range(BLOCK):
        put_matrix(work, _STATE, i, inverse(get_matrix(work, _STATE, i)))
        put(work, _STATE + 4, i, reciprocal(get(work, _STATE + 4, i)))


@_compiled
def _enter(work: Array, layer: Array) -> None:
    """From the displacement at a layer's top to its downgoing waves there."""
    for i in range(BLOCK):
        put_matrix(work, _STATE, i, product(inverse(_at_top(work, layer, i)[0]), get_matrix(work, _STATE, i)))
        put(work, _STATE + 4, i, get(work, _STATE + 4, i) * reciprocal(1 + get(layer, _E_S, i) * get(layer, _R + 4, i)))


@inlined
def _inside(work: Array, layer: Array, i: int, fallen: Any, risen: Any) -> Any:
    """The fields where downgoing and upgoing P and S have decayed by these factors; then W and T over μ."""
    d = get_matrix(work, _STATE, i)
    nu_s = get(layer, _NU_S, i)
    w = get(work, _STATE + 4, i)
    u = product(get_matrix(layer, _R, i), d)
    down = (fallen[0] * d[0], fallen[0] * d[1], fallen[1] * d[2], fallen[1] * d[3])
    up = (risen[0] * u[0], risen[0] * u[1], risen[1] * u[2], risen[1] * u[3])
    moved, pulled = _fields(work[2 * BLOCK * _K + i], get(layer, _NU_P, i), nu_s, get(layer, _GAMMA, i), down, up)
    back = risen[1] * get(layer, _R + 4, i)
    return moved, pulled, w * (fallen[1] + back), w * nu_s * (back - fallen[1])


@_compiled
def _leave(work: Array, layer: Array) -> None:
    """The displacement at a layer's bottom."""
    for i in range(BLOCK):
        moved, _, across, _ = _inside(work, layer, i, (get(layer, _E_P, i), get(layer, _E_S, i)), (1.0, 1.0))
        put_matrix(work, _STATE, i, moved)
        put(work, _STATE + 4, i, across)


@_compiled
def _strains(work: Array, layer: Array, below_top: float, above_bottom: float, ratio: complex) -> None:
    """Compute the strain that belongs to each fundamental source. `ratio` is μ / (λ + 2μ)."""
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        nu_p = get(layer, _NU_P, i)
        nu_s = get(layer, _NU_S, i)
        fallen = (decay(nu_p, below_top), decay(nu_s, below_top))
        risen = (decay(nu_p, above_bottom), decay(nu_s, above_bottom))
        moved, pulled, across, sheared = _inside(work, layer, i, fallen, risen)
        flat = (k * moved[2], k * moved[3])
        swell = (ratio * (pulled[0] - 2 * flat[0]), ratio * (pulled[1] - 2 * flat[1]))
        put_matrix(work, _KERNELS, i, (swell[0], 2 * swell[0] + 3 * flat[0], pulled[2], flat[0]))
        put_matrix(work, _KERNELS + 4, i, (swell[1], 2 * swell[1] + 3 * flat[1], pulled[3], flat[1]))
        put(work, _KERNELS + 8, i, sheared)
        put(work, _KERNELS + 9, i, k * across)


@_compiled
def _sum(work: Array, weights: Array, bessel: Array, out: Array) -> None:
    """`bessel` holds J0, J1, J2, J1 / x and 2 J2 / x. `out` is in the order of `functions.NAMES`, unsigned."""
    for part in range(2):
        zex = zdd = zds = zss = rex = rdd = rds = rss = tds = tss = 0.0
        rows = work[2 * BLOCK * _KERNELS + part * BLOCK :]
        for i in range(BLOCK):
            j0 = weights[i] * bessel[i]
            j1 = weights[i] * bessel[BLOCK + i]
            j2 = weights[i] * bessel[2 * BLOCK + i]
            near1, near2 = weights[i] * bessel[3 * BLOCK + i], weights[i] * bessel[4 * BLOCK + i]
            zex += rows[i] * j0
            zdd += rows[2 * BLOCK + i] * j0
            zds += rows[4 * BLOCK + i] * j1
            zss += rows[6 * BLOCK + i] * j2
            rex += rows[8 * BLOCK + i] * j1
            rdd += rows[10 * BLOCK + i] * j1
            dip = rows[12 * BLOCK + i]
            strike = rows[14 * BLOCK + i]
            dip_sh = rows[16 * BLOCK + i]
            strike_sh = rows[18 * BLOCK + i]
            rds += dip * j0 - (dip - dip_sh) * near1
            tds += dip_sh * j0 + (dip - dip_sh) * near1
            rss += strike * j1 - (strike - strike_sh) * near2
            tss += strike_sh * j1 + (strike - strike_sh) * near2
        for index, total in enumerate((zex, zdd, zds, zss, rex, rdd, rds, rss, tds, tss)):
            out[index] += total * (1j if part else 1.0)


@_compiled
def integrate(
    s: complex, table: Array, core: Array, depths: Array, wavenumbers: Array, weights: Array, bessel: Array
) -> Array:
    """The ten integrals [depth, distance, function] at the Laplace frequency s.

    `table` is a model's, and `core` has any fluid layers below it.
    `weights` covers the first wavenumbers, in whole blocks, and `bessel` is indexed
    [block, distance]. Q is constant, with Kjartansson's dispersion about 1 Hz.
    """
    count = len(table)
    tops = np.zeros(count)
    tops[1:] = np.cumsum(table[:-1, 0])
    vp2 = (table[:, 1] * (s / (2 * np.pi)) ** (1 / (np.pi * table[:, 4]))) ** 2
    vs2 = (table[:, 2] * (s / (2 * np.pi)) ** (1 / (np.pi * table[:, 5]))) ** 2
    homes = np.searchsorted(tops, depths, side="right") - 1
    deepest = homes.max()
    stride = 2 * BLOCK * _ROWS
    work, layers = np.zeros(2 * BLOCK * _LAYERS), np.zeros((count, stride))
    out = np.zeros((len(depths), bessel.shape[1], 10), np.complex128)
    fastest = table[: deepest + 1, 2].max()
    for block in range(len(weights) // BLOCK):
        ks = wavenumbers[block * BLOCK : (block + 1) * BLOCK]
        for i in range(BLOCK):
            work[2 * BLOCK * _K + i] = ks[i]
            put(work, _S2, i, s * s * max(1.0, (ks[i] * fastest / (_STATIC * abs(s))) ** 2))
        last = deepest
        decayed = 0.0
        while last < count - 1 and decayed < _FORGOTTEN:
            last += 1
            decayed += table[last, 0] * np.sqrt(max(ks[0] ** 2 - (1.05 * abs(s) / table[last, 2]) ** 2, 0.0))
        on_fluid = len(core) > 0 and decayed < _FORGOTTEN
        if on_fluid:
            _rise_through_fluid(work, core, s)
        for n in range(last, -1, -1):
            _waves(work, layers[n], 1 / vp2[n], 1 / vs2[n], table[n, 0])
            if n == last and not on_fluid:
                layers[n, 2 * BLOCK * _R :] = 0
            else:
                _reflect(work, layers[n], table[n, 3] * vs2[n])
            _rise(work, layers[n], table[n, 3] * vs2[n])
        _load(work)
        for n in range(deepest + 1):
            _enter(work, layers[n])
            for d in np.nonzero(homes == n)[0]:
                below = depths[d] - tops[n]
                _strains(work, layers[n], below, max(table[n, 0] - below, 0.0), vs2[n] / vp2[n])
                for r in range(bessel.shape[1]):
                    _sum(work, weights[block * BLOCK :], bessel[block, r], out[d, r])
            _leave(work, layers[n])
    return out
