"""The amplitudes of the partial waves in each layer, from the source inwards.

With P and X the logarithmic derivatives r f′/f of ψ and ξ, a radial function f = Aψ + Bξ has

    α = X f − r f′ = A·iz/ξ(z),        Bξ = (r f′ − P f)/(X − P).

α says how much enters an interface, and never divides by ψ. `response` gives Z = r f′/f just within
each, and m f and f′ are continuous, with m = ε for W and 1 for V. So α beyond an interface fixes B
there and α within it, and ξ alone carries that to the next. A plane wave's expansion is Bohren and
Huffman's (4.37).
"""

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.light.waves import fill_u, travel
from sphstudy._kernels.sphere.table import locate
from sphstudy._special.complexes import magnitude, reciprocal, scaled
from sphstudy._special.lanes import Record, load
from sphstudy._special.riccati import step_outgoing, step_up

#: The sources, as compiled code knows them.
PLANE_WAVE, PERPENDICULAR, PARALLEL = range(3)

#: A wave this weak is dropped: arithmetic on subnormal numbers is slow.
_NEGLIGIBLE = 1e-250


@compiled
def fill_ratios(waves: Records, k: complex, inner: float, outer: float, n_max: int) -> None:
    """Set `inner_ratio` and `outer_ratio` in one layer."""
    z1, z2 = scaled(k, inner), scaled(k, outer)
    s1, s2 = 1j * z1, 1j * z2
    for n in range(1, n_max + 1):
        wave = waves[n]
        wave.inner_ratio, wave.outer_ratio = reciprocal((2.0 * n - 1) - s1), (2.0 * n - 1) - s2
        s1, s2 = step_up(float(n), z1 * z1, s1), step_up(float(n), z2 * z2, s2)


@compiled
def fill_derivatives(face: Record, is_core: bool, n_max: int, table: Records, out: Complex) -> None:
    """Set Z [electric or magnetic, n] of the interface that the `table` has just crossed."""
    for n in range(1, n_max + 1):
        block, j = table[locate(n)[0]], locate(n)[1]
        p = (n + 1) - scaled(face.inner, face.size * face.size) * load(block.inner.u, j)
        for kind in range(2):
            t = load(block.behind.magnetic if kind else block.behind.electric, j)
            x = load(block.inner.s, j) - n
            out[kind, n] = p if is_core else (p - t * x) * reciprocal(1 - t)


@compiled
def illuminate(
    source: int, k: float, radii: Real, distance: float, orders: Records, n_max: int, waves: Records
) -> None:
    """Set the `waves` of the medium: α of the source on the surface, and what is scattered.

    A dipole's own waves are, by reciprocity, the outgoing ones at its place.
    """
    core, surface = radii[1], radii[-2]
    r = surface + distance
    xi = travel(complex(k), distance) * complex(0, core * core * core / (k * r * r))
    below, turn = xi * complex(0, k * r), 1 + 0j
    for n in range(1, n_max + 1):
        wave, order, weight = waves[n], orders[n], (2 * n + 1) / (n * (n + 1.0))
        over_z = scaled(wave.inner_ratio, surface / r)
        times_z = scaled(wave.inner_ratio, k * k * surface * r)
        xi, below = step_outgoing(float(n), over_z, times_z, xi, below)
        if source == PLANE_WAVE:  # These are A/ξ_n(k1·R) of W and V.
            electric = scaled(turn * order.xi_phase, weight * order.xi_inverse / (k * k))
            magnetic, turn = electric * complex(0, k), turn * 1j
        elif source == PERPENDICULAR:
            electric, magnetic = scaled(xi, 2.0 * n + 1), 0j
        else:
            electric = scaled(below - scaled(xi, float(n)), weight)
            magnetic = scaled(xi, weight * k * k * r)
        phase, entry = -(order.xi_phase * order.xi_phase).conjugate(), complex(0, k * surface)
        wave.regular_electric, wave.regular_magnetic = entry * electric, entry * magnetic
        wave.outgoing_electric = phase * order.electric * electric
        wave.outgoing_magnetic = phase * order.magnetic * magnetic


@compiled
def _match(
    alpha: complex, m_in: complex, m_out: complex, z: complex, p: complex, x: complex
) -> tuple[complex, complex]:
    """Bξ beyond an interface and f within it, from α, P and X beyond it and Z within it."""
    common = alpha * reciprocal(m_in * x - m_out * z)
    return common * (m_out * z - m_in * p) * reciprocal(x - p), common * m_out


@compiled
def enter(
    epsilon: Complex,
    k: Complex,
    radii: Real,
    derivatives: Complex,
    n_max: int,
    waves: Records,
    at: Record,
    u: Complex,
) -> None:
    """Set the `waves` of all layers from those of the medium. Layer j starts at `radii[j]`."""
    beyond = medium = len(k) - 1
    for j in range(medium - 1, -1, -1):
        r = radii[j + 1]
        if r == radii[j]:
            continue
        z_in, z_out, is_shell = scaled(k[j], r), scaled(k[beyond], r), beyond < medium
        at.r[0] = r
        fill_u(k[beyond], 1, n_max, at, u)
        far = radii[beyond + 1] if is_shell else r
        passed = scaled(travel(k[beyond], far - r), r / far)  # α here over α there
        for n in range(1, n_max + 1):
            outer, inner = waves[beyond, n], waves[j, n]
            if is_shell:
                passed *= scaled(outer.outer_ratio * outer.inner_ratio, r / far)
                passed = passed if magnitude(passed) > _NEGLIGIBLE else 0j
            p, x = (n + 1.0) - z_out * z_out * u[n], z_out * z_out * outer.inner_ratio - float(n)
            x_in = z_in * z_in * reciprocal(inner.outer_ratio) - float(n)
            z_e, z_m = derivatives[j, 0, n], derivatives[j, 1, n]
            b_e, w = _match(passed * outer.regular_electric, epsilon[j], epsilon[beyond], z_e, p, x)
            b_m, v = _match(passed * outer.regular_magnetic, 1 + 0j, 1 + 0j, z_m, p, x)
            inner.regular_electric, inner.regular_magnetic = w * (x_in - z_e), v * (x_in - z_m)
            if is_shell:
                outer.outgoing_electric, outer.outgoing_magnetic = b_e, b_m
        beyond = j
