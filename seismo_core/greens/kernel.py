"""The wavenumber integrals at one frequency.

By reciprocity, the surface motion from a buried moment tensor is the strain at its depth from a unit
traction on the surface. One pass up the layers gives the impedance of what lies below, and one pass down
gives that strain at every source depth. Only decaying exponentials occur, so no layer is too thick.

z is down. U and V are the vertical and horizontal displacement of P-SV and W that of SH, as in Kennett
(1983); P, S and T are their tractions. Wavenumbers go in blocks through one flat work array, with real and
imaginary parts apart and no library calls, so that the compiler turns each loop into vector instructions.

It is one file because numba does not renew its cache when a function that it inlined from another file changes.
"""

from typing import Any

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled

BLOCK = 128
_FORGOTTEN = 9.0  # layers that a wave reaches only after decaying by this exponent are left out
_STATIC = 200.0  # the P and S solutions coincide where k is far above ω / Vs, so k Vs / ω is capped at this value

# Rows of the work array. The state is the impedance on the way up, and the displacement on the way down.
_K, _S2, _STATE, _KERNELS, _LAYERS = 0, 1, 2, 7, 17
_NU_P, _NU_S, _GAMMA, _E_P, _E_S, _R, _ROWS = 0, 1, 2, 3, 4, 5, 10

_inline = numba.njit(inline="always", fastmath=True, error_model="numpy")
_compiled = compiled(fastmath=True, error_model="numpy")


@_inline
def _get(work: Array, row: int, i: int) -> complex:
    return complex(work[2 * BLOCK * row + i], work[2 * BLOCK * row + BLOCK + i])


@_inline
def _put(work: Array, row: int, i: int, value: complex) -> None:
    work[2 * BLOCK * row + i], work[2 * BLOCK * row + BLOCK + i] = value.real, value.imag


@_inline
def _over(z: complex) -> complex:
    size = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * size, -z.imag * size)


@_inline
def _root(z: complex) -> complex:
    large = np.sqrt(0.5 * (np.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    small = 0.5 * z.imag / large
    return complex(large if z.real > 0 else abs(small), small if z.real > 0 else large if z.imag >= 0 else -large)


@_inline
def _decay(nu: complex, distance: float) -> complex:
    """exp(-ν distance), as a short series at a 64th of the argument, squared six times."""
    turn = nu.imag * distance
    z = complex(min(nu.real * distance, 36.0) / -64, (turn - 2 * np.pi * np.floor(turn / (2 * np.pi) + 0.5)) / -64)
    e = 1 / 720 + z * (1 / 5040 + z * (1 / 40320 + z * (1 / 362880)))
    e = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * e)))))
    e = e * e
    e = e * e
    e = e * e
    e = e * e
    e = e * e
    return e * e


@_inline
def _times(a: Any, b: Any) -> Any:
    """2 x 2 matrices are tuples, row by row."""
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@_inline
def _inverse(a: Any) -> Any:
    scale = _over(a[0] * a[3] - a[1] * a[2])
    return a[3] * scale, -a[1] * scale, -a[2] * scale, a[0] * scale


@_inline
def _matrix(work: Array, row: int, i: int) -> Any:
    return _get(work, row, i), _get(work, row + 1, i), _get(work, row + 2, i), _get(work, row + 3, i)


@_inline
def _put_matrix(work: Array, row: int, i: int, a: Any) -> None:
    _put(work, row, i, a[0])
    _put(work, row + 1, i, a[1])
    _put(work, row + 2, i, a[2])
    _put(work, row + 3, i, a[3])


@_inline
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
        s2 = _get(work, _S2, i)
        nu_p, nu_s = _root(k * k + s2 * slow_p2), _root(k * k + s2 * slow_s2)
        _put(layer, _NU_P, i, nu_p)
        _put(layer, _NU_S, i, nu_s)
        _put(layer, _GAMMA, i, 2 * k * k + s2 * slow_s2)
        _put(layer, _E_P, i, _decay(nu_p, thickness))
        _put(layer, _E_S, i, _decay(nu_s, thickness))


@_compiled
def _reflect(work: Array, layer: Array, mu: complex) -> None:
    """The upgoing waves at a layer's bottom per downgoing wave at its top, from the impedance below."""
    soft = _over(mu)
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        nu_p = _get(layer, _NU_P, i)
        nu_s = _get(layer, _NU_S, i)
        gamma = _get(layer, _GAMMA, i)
        z = _matrix(work, _STATE, i)
        z = (z[0] * soft, z[1] * soft, z[2] * soft, z[3] * soft)
        even = (gamma - k * z[1], -k * z[0], -k * z[3], gamma - k * z[2])
        odd = (-nu_p * z[0], nu_s * (2 * k - z[1]), nu_p * (2 * k - z[2]), -nu_s * z[3])
        up = (even[0] + odd[0], even[1] + odd[1], even[2] + odd[2], even[3] + odd[3])
        e_p, e_s = _get(layer, _E_P, i), _get(layer, _E_S, i)
        down = ((odd[0] - even[0]) * e_p, (odd[1] - even[1]) * e_s, (odd[2] - even[2]) * e_p, (odd[3] - even[3]) * e_s)
        _put_matrix(layer, _R, i, _times(_inverse(up), down))
        across = _get(work, _STATE + 4, i) * soft
        _put(layer, _R + 4, i, (nu_s + across) * _over(nu_s - across) * e_s)


@_inline
def _at_top(work: Array, layer: Array, i: int) -> Any:
    r = _matrix(layer, _R, i)
    e_p = _get(layer, _E_P, i)
    e_s = _get(layer, _E_S, i)
    up = (e_p * r[0], e_p * r[1], e_s * r[2], e_s * r[3])
    k = work[2 * BLOCK * _K + i]
    nu_p = _get(layer, _NU_P, i)
    nu_s = _get(layer, _NU_S, i)
    return _fields(k, nu_p, nu_s, _get(layer, _GAMMA, i), (1.0, 0.0, 0.0, 1.0), up)


@_compiled
def _rise(work: Array, layer: Array, mu: complex) -> None:
    """The impedance at a layer's top."""
    for i in range(BLOCK):
        moved, pulled = _at_top(work, layer, i)
        z = _times(pulled, _inverse(moved))
        _put_matrix(work, _STATE, i, (mu * z[0], mu * z[1], mu * z[2], mu * z[3]))
        back = _get(layer, _E_S, i) * _get(layer, _R + 4, i)
        _put(work, _STATE + 4, i, mu * _get(layer, _NU_S, i) * (back - 1) * _over(back + 1))


@_compiled
def _rise_through_fluid(work: Array, core: Array, s: complex) -> None:
    """Compute the impedance at the top of fluid layers, which bear no shear. The last layer is a half-space."""
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        impedance = 0j
        for n in range(len(core) - 1, -1, -1):
            nu = _root(k * k + s * s / core[n, 1] ** 2)
            layer_impedance = -core[n, 3] * s * s * _over(nu)
            back = (
                (impedance - layer_impedance)
                * _over(impedance + layer_impedance)
                * _decay(nu, 2 * core[n, 0])
                * (n < len(core) - 1)
            )
            impedance = layer_impedance * (1 + back) * _over(1 - back)
        _put_matrix(work, _STATE, i, (impedance, 0j, 0j, 0j))
        _put(work, _STATE + 4, i, 0j)


@_compiled
def _load(work: Array) -> None:
    """The surface's displacement under unit tractions."""
    for i in range(BLOCK):
        _put_matrix(work, _STATE, i, _inverse(_matrix(work, _STATE, i)))
        _put(work, _STATE + 4, i, _over(_get(work, _STATE + 4, i)))


@_compiled
def _enter(work: Array, layer: Array) -> None:
    """From the displacement at a layer's top to its downgoing waves there."""
    for i in range(BLOCK):
        _put_matrix(work, _STATE, i, _times(_inverse(_at_top(work, layer, i)[0]), _matrix(work, _STATE, i)))
        _put(work, _STATE + 4, i, _get(work, _STATE + 4, i) * _over(1 + _get(layer, _E_S, i) * _get(layer, _R + 4, i)))


@_inline
def _inside(work: Array, layer: Array, i: int, fallen: Any, risen: Any) -> Any:
    """The fields where downgoing and upgoing P and S have decayed by these factors; then W and T over μ."""
    d = _matrix(work, _STATE, i)
    nu_s = _get(layer, _NU_S, i)
    w = _get(work, _STATE + 4, i)
    u = _times(_matrix(layer, _R, i), d)
    down = (fallen[0] * d[0], fallen[0] * d[1], fallen[1] * d[2], fallen[1] * d[3])
    up = (risen[0] * u[0], risen[0] * u[1], risen[1] * u[2], risen[1] * u[3])
    moved, pulled = _fields(work[2 * BLOCK * _K + i], _get(layer, _NU_P, i), nu_s, _get(layer, _GAMMA, i), down, up)
    back = risen[1] * _get(layer, _R + 4, i)
    return moved, pulled, w * (fallen[1] + back), w * nu_s * (back - fallen[1])


@_compiled
def _leave(work: Array, layer: Array) -> None:
    """The displacement at a layer's bottom."""
    for i in range(BLOCK):
        moved, _, across, _ = _inside(work, layer, i, (_get(layer, _E_P, i), _get(layer, _E_S, i)), (1.0, 1.0))
        _put_matrix(work, _STATE, i, moved)
        _put(work, _STATE + 4, i, across)


@_compiled
def _strains(work: Array, layer: Array, below_top: float, above_bottom: float, ratio: complex) -> None:
    """Compute the strain that belongs to each fundamental source. `ratio` is μ / (λ + 2μ)."""
    for i in range(BLOCK):
        k = work[2 * BLOCK * _K + i]
        nu_p = _get(layer, _NU_P, i)
        nu_s = _get(layer, _NU_S, i)
        fallen = (_decay(nu_p, below_top), _decay(nu_s, below_top))
        risen = (_decay(nu_p, above_bottom), _decay(nu_s, above_bottom))
        moved, pulled, across, sheared = _inside(work, layer, i, fallen, risen)
        flat = (k * moved[2], k * moved[3])
        swell = (ratio * (pulled[0] - 2 * flat[0]), ratio * (pulled[1] - 2 * flat[1]))
        _put_matrix(work, _KERNELS, i, (swell[0], 2 * swell[0] + 3 * flat[0], pulled[2], flat[0]))
        _put_matrix(work, _KERNELS + 4, i, (swell[1], 2 * swell[1] + 3 * flat[1], pulled[3], flat[1]))
        _put(work, _KERNELS + 8, i, sheared)
        _put(work, _KERNELS + 9, i, k * across)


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
            _put(work, _S2, i, s * s * max(1.0, (ks[i] * fastest / (_STATIC * abs(s))) ** 2))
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
