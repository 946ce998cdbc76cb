"""The vector spherical waves N_emn and M_omn at points (Bohren and Huffman, eq. 4.17 to 4.20).

A field's components along ρ, φ and z each go as cos mφ or sin mφ, which is left out here. E_ρ, E_z
and curl E's φ have the cosine. Turning the wave about the axis gives its partner, N_omn or M_emn.
"""

import math

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.waves.angular import FAINT, coefficients, start, step
from sphstudy._special.complexes import scaled


def spherical(m: int, radial: Complex, rho: Real, z: Real, curl: bool, rows: Integer) -> Complex:
    """E or its `curl`, on [row, order from max(m, 1), kind].

    `radial` is as `sphere.green.radial` gives it, or the same for both kinds. `rows` says, for each
    point and component, into which row it goes; −1 is nowhere.
    """
    out = np.empty((rows.max() + 1, radial.shape[1] + 1 - max(m, 1), 2), complex)
    _fill(m, int(curl), coefficients(m, radial.shape[1]), rho, z, radial, rows, out)
    return out


@borrowing
def _fill(
    m: int,
    curl: int,
    orders: Real,
    rho: Real,
    z: Real,
    radial: Complex,
    rows: Integer,
    out: Complex,
) -> None:
    """The kind `curl` has the form N, with a radial component, and the other the form M."""
    level, kinds, sign = m if m else 1, radial.shape[2], 1.0 - 2 * curl
    of_n, of_m = curl % kinds, (1 - curl) % kinds
    for j in range(len(rows)):
        r = math.hypot(rho[j], z[j])
        sine, cosine = (rho[j] / r, z[j] / r) if r else (0.0, 1.0)
        versine = sine * sine / (1 + cosine) if cosine > 0 else 1 - cosine
        (q, power), d = start(level, sine, 0.0), 0.0
        along_rho, along_phi, along_z = rows[j, 0], rows[j, 1], rows[j, 2]
        for i in range(out.shape[1]):
            if power > 0 and abs(q) > 1:
                q, d, power = q * FAINT, d * FAINT, power - 1
            slope, above, d = step(float(level), orders[i, 0], orders[i, 1], versine, q, d)
            scale = orders[i, 3] if power == 0 else 0.0
            if m:
                pi, tau = m * q * scale, slope * scale
                legendre = sine * q * scale * orders[i, 0] * (orders[i, 0] + 1)
            else:
                pi, tau, legendre = 0.0, -sine * q, slope + cosine * q
            q, d, n = above * orders[i, 2], d * orders[i, 2], level - 1 + i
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
