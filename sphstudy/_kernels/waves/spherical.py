"""The vector spherical waves N_emn and M_omn at points (Bohren and Huffman, eq. 4.17 to 4.20).

A field's components along ρ, φ and z each go as cos mφ or sin mφ, which is left out here. E_ρ, E_z
and curl E's φ have the cosine. Turning the wave about the axis gives its partner, N_omn or M_emn.
"""

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.waves import angular
from sphstudy._kernels.waves.angular import FAINT, step
from sphstudy._special.complexes import scaled


def spherical(m: int, radial: Complex, rho: Real, z: Real, curl: bool, rows: Integer) -> Complex:
    """E or its `curl`, on [row, order from max(m, 1), kind].

    `radial` is as `sphere.green.radial` gives it, or the same for both kinds. `rows` says, for each
    point and component, into which row it goes; −1 is nowhere.
    """
    r = np.hypot(rho, z)
    sine, cosine = rho / (r + (r == 0)), (z + (r == 0)) / (r + (r == 0))
    versine = np.where(cosine > 0, sine**2 / (1 + abs(cosine)), 1 - cosine)
    orders = angular.coefficients(m, radial.shape[1])
    points = np.array([sine, cosine, versine, *np.broadcast_arrays(*angular.start(m, sine))])
    out = np.empty((rows.max() + 1, orders.shape[1], 2), complex)
    _fill(m, int(curl), orders, points, radial, rows, out)
    return out


@compiled
def _fill(
    m: int, curl: int, orders: Real, points: Real, radial: Complex, rows: Integer, out: Complex
) -> None:
    """The kind `curl` has the form N, with a radial component, and the other the form M."""
    level, kinds, sign = max(m, 1), radial.shape[2], 1.0 - 2 * curl
    of_n, of_m = curl % kinds, (1 - curl) % kinds
    for j in range(len(rows)):
        sine, cosine, versine = points[0, j], points[1, j], points[2, j]
        q, d, power = points[3, j], 0.0, points[4, j]
        along_rho, along_phi, along_z = rows[j, 0], rows[j, 1], rows[j, 2]
        for i in range(orders.shape[1]):
            if power > 0 and abs(q) > 1:
                q, d, power = q * FAINT, d * FAINT, power - 1
            slope, above, d = step(float(level), orders[0, i], orders[1, i], versine, q, d)
            scale = orders[3, i] if power == 0 else 0.0
            if m:
                pi, tau = m * q * scale, slope * scale
                legendre = sine * q * scale * orders[0, i] * (orders[0, i] + 1)
            else:
                pi, tau, legendre = 0.0, -sine * q, slope + cosine * q
            q, d, n = above * orders[2, i], d * orders[2, i], level - 1 + i
            outward, polar = scaled(radial[j, n, of_n, 2], legendre), radial[j, n, of_n, 1]
            across = radial[j, n, of_m, 0]
            if along_rho >= 0:
                out[along_rho, i, curl] = scaled(outward, sine) + scaled(polar, tau * cosine)
                out[along_rho, i, 1 - curl] = scaled(across, sign * pi * cosine)
            if along_phi >= 0:
                out[along_phi, i, curl] = scaled(polar, -sign * pi)
                out[along_phi, i, 1 - curl] = scaled(across, -tau)
            if along_z >= 0:
                out[along_z, i, curl] = scaled(outward, cosine) - scaled(polar, tau * sine)
                out[along_z, i, 1 - curl] = scaled(across, -sign * pi * sine)
