"""The field at a few points of one layer, from the amplitudes of its partial waves.

Each order has an electric radial function W and a magnetic one V, both Aψ(kr) + Bξ(kr). With
π_n and τ_n as in Bohren and Huffman's (4.46) and (4.50), the field of a wave along z or of a dipole
along x is

    E_r = cos φ sin θ Σ n(n+1) π_n W/r²
    E_θ = cos φ Σ (τ_n W′/r + π_n V/r)            E_φ = −sin φ Σ (π_n W′/r + τ_n V/r)

and that of a dipole along z is E_r = Σ n(n+1) P_n W/r², E_θ = −sin θ Σ π_n W′/r. Nothing here
divides by sin θ, by k, or in the core by r.
"""

import math

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.light.truncation import weight
from sphstudy._special.complexes import reciprocal, scaled
from sphstudy._special.lanes import Record, clear, load, record, store
from sphstudy._special.legendre_p import advance, angular
from sphstudy._special.riccati import recurrence_start, step_outgoing, step_u

LANES = 64

#: One order in one layer, whose interfaces are at z₁ = k·inner and z₂ = k·outer.
WAVE = np.dtype(
    [
        ("regular_electric", complex),  # The factor of ψ(kr) ξ(z₂) / iz₂ in W
        ("regular_magnetic", complex),  # ... and in V
        ("outgoing_electric", complex),  # The factor of ξ(kr) / ξ(z₁) in W
        ("outgoing_magnetic", complex),  # ... and in V
        ("inner_ratio", complex),  # ξ_{n−1}(z₁) / (z₁ ξ_n(z₁))
        ("outer_ratio", complex),  # z₂ ξ_n(z₂) / ξ_{n−1}(z₂)
    ]
)

#: The caller describes some points in the first five fields, and gets the `sums`.
POINTS = record(
    LANES,
    r=float,
    cos=float,
    sin=float,
    n_max=float,
    fade=float,
    # E_r, E_θ and E_φ without their factors cos φ, cos φ and −sin φ
    sums=record(LANES, radial=complex, polar=complex, azimuthal=complex),
    order=record(LANES, w=complex, slope=complex, v=complex),  # W/r², W′/r and V/r of one order
    ratio=float,  # inner/r
    xi=complex,  # ξ_n(z) / (r² ξ_n(z₁))
    below=complex,  # The same with z ξ_{n−1}(z) for ξ_n(z)
    psi=complex,  # ψ_n(z) ξ_n(z₂) / (iz₂ r²)
    u=complex,  # u_n(z)
    versine=float,  # 1 − |cos θ|
    y=float,  # π_n(|cos θ|)/π_n(1), and its last change, as in `legendre_p`
    d=float,
    weight=float,
)


@compiled
def travel(k: complex, length: float) -> complex:
    """exp(ik·length)."""
    size, phase = math.exp(-k.imag * length) if k.imag else 1.0, k.real * length
    return complex(size * math.cos(phase), size * math.sin(phase))


@compiled
def fill_u(k: complex, count: int, n_max: int, at: Record, u: Complex) -> None:
    """Set u[n·count + lane] to u_n(kr), from order 0 to `n_max`."""
    count, largest, k2, steps = min(count, LANES), 0.0, k * k, 0
    for j in range(count):
        largest = max(largest, at.r[j])
        store(at.u, j, 0j)
    for n in range(recurrence_start(n_max, scaled(k2, largest * largest)), -1, -1):
        row, steps = np.uint64(min(n, n_max) * count), pace(steps, 1)
        for j in range(count):
            value = step_u(float(n), scaled(k2, at.r[j] * at.r[j]), load(at.u, j))
            u[row + np.uint64(j)] = value
            store(at.u, j, value)


@inlined
def _set_outgoing(wave: Record, n: int, product: complex, count: int, at: Record) -> None:
    """The waves that leave the inner interface. `product` is k²·inner."""
    ratio, electric, magnetic = wave.inner_ratio, wave.outgoing_electric, wave.outgoing_magnetic
    for j in range(count):
        over_z, times_z = scaled(ratio, at.ratio[j]), scaled(product, at.r[j]) * ratio
        xi, below = step_outgoing(float(n), over_z, times_z, load(at.xi, j), load(at.below, j))
        store(at.xi, j, xi)
        store(at.below, j, below)
        store(at.order.w, j, electric * xi)
        store(at.order.slope, j, electric * (below - scaled(xi, float(n))))
        store(at.order.v, j, magnetic * scaled(xi, at.r[j]))


@inlined
def _add_regular(
    wave: Record, n: int, k2: complex, outer: float, count: int, at: Record, u: Complex
) -> None:
    """The waves that enter through the outer interface."""
    ratio, electric, magnetic = wave.outer_ratio, wave.regular_electric, wave.regular_magnetic
    row, order = np.uint64(n * count), at.order
    for j in range(count):
        r, u_n = at.r[j], u[row + np.uint64(j)]
        psi = load(at.psi, j) * load(at.u, j) * scaled(ratio, r / outer if n > 1 else 1.0)
        w = electric * psi
        store(at.psi, j, psi)
        store(at.u, j, u_n)
        store(order.w, j, load(order.w, j) + w)
        store(order.slope, j, load(order.slope, j) + w * ((n + 1.0) - scaled(k2, r * r) * u_n))
        store(order.v, j, load(order.v, j) + magnetic * scaled(psi, r))


@inlined
def _add_order(n: int, axial: bool, count: int, at: Record) -> None:
    """Move the order in hand to the sums. `axial` is for the dipole along z."""
    degree, order, sums = n * (n + 1.0), at.order, at.sums
    for j in range(count):
        cos, sin, versine, y, d = at.cos[j], at.sin[j], at.versine[j], at.y[j], at.d[j]
        at.y[j], at.d[j] = advance(float(n), 1.0, versine, y, d)
        legendre, pi, tau = angular(n, cos, versine, y, d)
        legendre, pi, tau = at.weight[j] * legendre, at.weight[j] * pi, at.weight[j] * tau
        slope, v = load(order.slope, j), load(order.v, j)
        radial = scaled(load(order.w, j), degree * (legendre if axial else sin * pi))
        polar = scaled(slope, -sin * pi if axial else tau) + scaled(v, pi)
        azimuthal = scaled(slope, 0.0 if axial else pi) + scaled(v, tau)
        store(sums.radial, j, load(sums.radial, j) + radial)
        store(sums.polar, j, load(sums.polar, j) + polar)
        store(sums.azimuthal, j, load(sums.azimuthal, j) + azimuthal)


@compiled
def sum_waves(
    waves: Records,
    k: complex,
    inner: float,
    outer: float,
    axial: bool,
    count: int,
    at: Record,
    u: Complex,
) -> None:
    """Sum the series in `count` lanes. The core has `inner` 0, and the medium `outer` infinite."""
    count, n_max, whole = min(count, LANES), 0, math.inf
    clear(at.sums)
    for j in range(count):
        n_max, whole = max(n_max, int(at.n_max[j])), min(whole, at.n_max[j] - at.fade[j])
        at.versine[j] = at.sin[j] * at.sin[j] / (1 + math.fabs(at.cos[j]))
        at.y[j], at.d[j], at.weight[j] = 1.0, 0.0, 1.0
    if inner > 0:
        for j in range(count):
            r = at.r[j]
            xi, at.ratio[j] = scaled(travel(k, r - inner), 1 / (r * r)), inner / r
            store(at.xi, j, xi)
            store(at.below, j, 1j * scaled(k, r) * xi)
    if outer < math.inf:
        fill_u(k, count, n_max, at, u)
        for j in range(count):
            # ψ_0 comes from the Wronskian: at a zero of sin z, sin z itself would not match u_0.
            z = scaled(k, at.r[j])
            psi = travel(k, outer - at.r[j]) * reciprocal(z * (z * u[j] + 1j) - 1)
            store(at.psi, j, scaled(psi, 1 / (outer * outer)))
    for n in range(1, n_max + 1):
        if inner > 0:
            _set_outgoing(waves[n], n, scaled(k * k, inner), count, at)
        else:
            clear(at.order)
        if outer < math.inf:
            _add_regular(waves[n], n, k * k, outer, count, at, u)
        if n > whole:
            for j in range(count):
                at.weight[j] = weight(at.n_max[j] - n, at.fade[j])
        _add_order(n, axial, count, at)
