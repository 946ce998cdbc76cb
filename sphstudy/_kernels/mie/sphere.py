"""What the Mie series needs to know of the sphere: once for all distances.

With x = k1·a, z² = εx² and the logarithmic derivatives Z = zψ′(z)/ψ(z), P = xψ′(x)/ψ(x) and
X = xξ′(x)/ξ(x), the Wronskian gives ψξ = ix/(X − P), and so

    a_n ξ² = ix (Z − εP) / ((X − P)(Z − εX)),    (Re a_n − |a_n|²) |ξ|² = −x Im(Z ε*) / |Z − εX|²
    b_n ξ² = ix (Z − P) / ((X − P)(Z − X)),      (Re b_n − |b_n|²) |ξ|² = −x Im Z / |Z − X|².

None of these grows faster than a power of n.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, fma
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.riccati import starting_order

_TINY = 1e-30


@compiled
def is_faint(contrast: complex, x2: float) -> bool:
    """Whether a wave that crosses the sphere is changed too little for a subtraction to tell."""
    return norm(contrast) * (x2 + 4) < 1


@compiled
def step_down(
    order: float,
    epsilon: complex,
    contrast: complex,
    x2: float,
    inner: complex,
    outer: float,
    change: complex,
) -> tuple[complex, float, complex]:
    """u(z), u(x) and u(z) − u(x) at `order`, from those one order higher.

    Here z² = ε x² and `contrast` is ε − 1. For ε near 1 the difference has a recurrence of its
    own, in which nothing cancels. Its rounding errors grow as |ε|^(−x/2), so elsewhere it is
    better to subtract.
    """
    inside = (2 * order + 3) - scaled(epsilon, x2) * inner
    outside = (2 * order + 3) - x2 * outer
    new_inner = reciprocal(inside if inside != 0 else complex(_TINY))
    new_outer = 1.0 / (outside if outside != 0 else _TINY)
    if is_faint(contrast, x2):
        change = new_inner * scaled(contrast * inner + change, x2 * new_outer)
    else:
        change = new_inner - new_outer
    return new_inner, new_outer, change


#: One row of the table of low orders, the head of the series.
ORDER = np.dtype(
    [
        ("electric", complex),  # (2n+1) a_n |ξ_n(x)|²
        ("magnetic", complex),  # (2n+1) b_n |ξ_n(x)|²
        ("electric_loss", float),  # (2n+1)(Re a_n − |a_n|²) |ξ_n(x)|²
        ("magnetic_loss", float),
        ("fall", float),  # |ξ_{n−1}(x) / ξ_n(x)|
        ("rise", float),  # fall · (2n−1)/x
        ("escape", float),  # 1 / ((2n+1) |ξ_n(x)|)
        ("magnitude", float),  # Of `electric` and `magnetic` together
        ("peak", float),  # No later order has a larger coefficient ...
        ("peak_loss", float),  # ... or a larger loss.
        ("inner", complex),  # u_n(z)
        ("outer", float),  # u_n(x)
        ("change", complex),  # u_n(z) − u_n(x)
        ("s", complex),  # s_n(x)
        ("phase", complex),  # |ξ_n(x)| / ξ_n(x)
        ("electric_gain", float),  # 1 / |Z − εX|²
        ("magnetic_gain", float),  # 1 / |Z − X|²
    ]
)

#: A denominator this many times more sensitive than k1·a sends the sphere to `exact.refine`.
_SHARP = 1e3


@compiled
def denominators(
    n: float, epsilon: complex, epsilon_low: float, x: float, inner: complex, s: complex
) -> tuple[complex, complex]:
    """Z − εX and Z − X. The static part n(ε+1) + 1 keeps its digits at a plasmon resonance."""
    inside = epsilon * scaled(inner, x * x)
    static = complex(fma(n, epsilon_low, fma(n, epsilon.real + 1, 1.0)), n * epsilon.imag)
    return static - inside - epsilon * s, (2 * n + 1) - inside - s


@compiled
def response(
    n: float,
    epsilon: complex,
    contrast: complex,
    x: float,
    inner: complex,
    outer: float,
    change: complex,
    s: complex,
    electric: complex,
    magnetic: complex,
) -> tuple[complex, complex, float, float]:
    """(2n+1) times a_n ξ², b_n ξ² and the two losses, from the reciprocals of the denominators.

    The numerators are written in ε − 1 and `change`, so nothing cancels near ε = 1. The losses
    are sums of terms that have the sign of Im ε.
    """
    x2, weight = x * x, (2 * n + 1) * x
    common = reciprocal((2 * n + 1 - x2 * outer) - s)
    common = complex(-common.imag * weight, common.real * weight)
    return (
        common * electric * (scaled(contrast, n + 1) + epsilon * scaled(change, x2)),
        common * magnetic * scaled(contrast * inner + change, x2),
        weight * norm(electric) * ((n + 1) * epsilon.imag + x2 * norm(epsilon) * inner.imag),
        weight * norm(magnetic) * x2 * (epsilon * inner).imag,
    )


@compiled
def begin_head(
    epsilon: complex, epsilon_low: float, x: float, top: int, head: NDArray[np.void]
) -> bool:
    """Run the recurrences for rows 1 to `top`, and tell whether they need `exact.refine`.

    `electric` and `magnetic` are left holding the denominators.
    """
    contrast, x2 = (epsilon - 1) + epsilon_low, x * x
    inner, outer, change = 0j, 0.0, 0j
    start = max(starting_order(top, np.sqrt(epsilon) * x), starting_order(top, complex(x)))
    for n in range(start, 0, -1):
        inner, outer, change = step_down(float(n), epsilon, contrast, x2, inner, outer, change)
        if n <= top:
            head[n].inner, head[n].outer, head[n].change = inner, outer, change

    s, escape, sharp = complex(0, x), 1.0, False
    phase = complex(math.sin(x), math.cos(x))
    for n in range(1, top + 1):
        row = head[n]
        ratio = (2 * n - 1) - s
        size = math.sqrt(norm(ratio))
        row.fall, row.rise = x / size, (2 * n - 1) / size
        phase *= complex(ratio.real / size, -ratio.imag / size)
        # Flush what no longer counts: arithmetic on subnormal numbers is slow.
        escape = escape * row.fall if escape > 1e-60 else 0.0
        s = scaled(reciprocal(ratio), x2) if escape else complex(x2 / ratio.real)
        row.escape, row.s, row.phase = escape / (2 * n + 1), s, phase
        row.electric, row.magnetic = denominators(float(n), epsilon, epsilon_low, x, row.inner, s)
        # x d/dx of z² u_n, from its Riccati equation. That of s_n is no larger where it matters.
        inside = epsilon * scaled(row.inner, x2)
        drift = norm(scaled(epsilon, x2) + inside * (inside - (2 * n + 1)))
        sharp |= drift > _SHARP**2 * min(norm(row.electric), norm(row.magnetic))
    return sharp and not is_faint(contrast, x2)


@compiled
def finish_head(
    epsilon: complex,
    epsilon_low: float,
    x: float,
    top: int,
    peak: float,
    peak_loss: float,
    head: NDArray[np.void],
) -> None:
    """Form the coefficients. `peak` and `peak_loss` are those of the orders past `top`."""
    contrast = (epsilon - 1) + epsilon_low
    for n in range(top, 0, -1):
        row = head[n]
        electric, magnetic = reciprocal(row.electric), reciprocal(row.magnetic)
        row.electric_gain, row.magnetic_gain = norm(electric), norm(magnetic)
        a, b, row.electric_loss, row.magnetic_loss = response(
            float(n),
            epsilon,
            contrast,
            x,
            row.inner,
            row.outer,
            row.change,
            row.s,
            electric,
            magnetic,
        )
        row.electric, row.magnetic = a * row.phase * row.phase, b * row.phase * row.phase
        row.peak, row.peak_loss = peak, peak_loss
        size = row.magnitude = math.sqrt(norm(a) + norm(b))
        # Only with gain can |a_n| pass 1, and radiate more than the bound on the shift allows for.
        peak = max(peak, size * max(1.0, size * (2 * n + 1) * row.escape**2))
        peak_loss = max(peak_loss, abs(row.electric_loss) + abs(row.magnetic_loss))
