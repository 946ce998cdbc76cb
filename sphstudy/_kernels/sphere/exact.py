"""The two places where double precision is not enough, done again to 32 digits.

These are the denominators near a sharp resonance, and the frequency shift where its terms cancel.
With digits to spare, Bohren and Huffman's (4.88) can be taken as it stands. Neither is needed for a
sphere smaller than the wavelength, other than by accident.
"""

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.table import locate
from sphstudy._special.complexes import norm, reciprocal
from sphstudy._special.double_complex import Pair, inverse, minus, pair, plus, rotation, times
from sphstudy._special.lanes import store
from sphstudy._special.riccati import recurrence_start


@compiled
def _ratios(z2: Pair, n_max: int) -> NDArray[np.complex128]:
    """u_n(z) for n = 1 to `n_max`, a pair in each row."""
    start = recurrence_start(n_max, z2[0])
    out, u = np.empty((n_max + 1, 2), np.complex128), (0j, 0j)
    for n in range(start + start // 4 + 8, 0, -1):
        u = inverse(minus(pair(2 * n + 3), times(z2, u)))
        out[min(n, n_max), 0], out[min(n, n_max), 1] = u
    return out


@compiled
def _regular(n: int, z2: Pair, ratios: NDArray[np.complex128]) -> Pair:
    """zψ_n′/ψ_n."""
    return minus(pair(n + 1), times(z2, (ratios[n, 0], ratios[n, 1])))


@compiled
def _outgoing(n: int, x2: Pair, previous: Pair) -> Pair:
    """xξ_n′/ξ_n from the same at order n − 1. At order 0 it is ix."""
    return minus(times(x2, inverse(minus(pair(n), previous))), pair(n))


@compiled
def solution(epsilon: Pair, x: Pair, n_max: int, table: Records) -> None:
    """Fill the head's `regular` solution and `outer.u`."""
    x2 = times(x, x)
    z2 = times(epsilon, x2)
    inner, outer, outgoing = _ratios(z2, n_max), _ratios(x2, n_max), (1j * x[0], 1j * x[1])
    for n in range(1, n_max + 1):
        inside, outside = _regular(n, z2, inner), _regular(n, x2, outer)
        outgoing, (b, j) = _outgoing(n, x2, outgoing), locate(n)
        store(table[b].outer.u, j, outer[n, 0] + outer[n, 1])
        for magnetic in (False, True):
            kind = table[b].regular.magnetic if magnetic else table[b].regular.electric
            m = pair(1) if magnetic else epsilon
            gain = reciprocal(minus(inside, times(m, outgoing))[0])
            power = -times(inside, (m[0].conjugate(), m[1].conjugate()))[0].imag / x[0].real
            store(kind.t, j, minus(inside, times(m, outside))[0] * gain)
            kind.absorbed[j] = power * norm(minus(outside, outgoing)[0] * gain)


@compiled
def shift(epsilon: Pair, x: Pair, gap: Pair, magnetic: bool, n_max: int) -> tuple[float, float]:
    """Orders 1 to `n_max` of the frequency shift over Γ0, perpendicular and parallel."""
    path, ratio = times(x, gap), inverse(plus(pair(1), gap))
    y = plus(x, path)
    x2, y2 = times(x, x), times(y, y)
    z2 = times(epsilon, x2)
    inner, outer = _ratios(z2, n_max), _ratios(x2, n_max)
    surface, source = (1j * x[0], 1j * x[1]), (1j * y[0], 1j * y[1])
    h = pair(1)  # ξ_n(y) / ξ_n(x) without its factor exp(i k1 d)
    perpendicular = parallel = (0j, 0j)
    for n in range(1, n_max + 1):
        h = times(times(h, ratio), times(minus(pair(n), source), inverse(minus(pair(n), surface))))
        surface, source = _outgoing(n, x2, surface), _outgoing(n, y2, source)
        inside, outside = _regular(n, z2, inner), _regular(n, x2, outer)
        common = times(times(pair(2 * n + 1), times(h, h)), inverse(minus(surface, outside)))
        a = times(
            minus(inside, times(epsilon, outside)), inverse(minus(inside, times(epsilon, surface)))
        )
        b = times(minus(inside, outside), inverse(minus(inside, surface)))
        a, b = (b, a) if magnetic else (a, b)
        perpendicular = plus(perpendicular, times(common, times(pair(n * (n + 1)), a)))
        tangential = plus(times(a, times(source, source)), times(b, y2))
        parallel = plus(parallel, times(common, tangential))
    phase, scale = rotation(plus(path, path)), -0.75 * x[0].real / y2[0].real ** 2
    perpendicular, parallel = times(phase, perpendicular), times(phase, parallel)
    return scale * perpendicular[0].real, 0.5 * scale * parallel[0].real
