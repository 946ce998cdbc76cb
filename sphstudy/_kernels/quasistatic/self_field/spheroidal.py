"""The multipole series from order K on, summed through the spheroidal series.

With μ = 1/(ε+1), β_n = β∞ n/(n+μ). Dividing n(n+1)² and n²(n+1)/2 by n + μ leaves a quadratic in n,
which sums in closed form, and a remainder, −μ(1−μ)² or μ²(1−μ)/2, times the one sum that does not:

    L = Σ_m x^m/(m+ν) = 2/(νx) Σ_n (2n+1) c_n(ν) Q_n(1+2δ),    ν = μ + K,
    c_n(ν) = Π_{k=1..n} (ν−k)/(ν+k).

The paper has K = 0, which fails near ε = −1 in two ways: c_n grows if Re ν < 0, and quadratic and
remainder cancel if |μ| is large. K > |μ| cures both, and makes c_n fall like n^(−2 Re ν) besides.
"""

from sphstudy._jit import compiled, inlined


@compiled
def material_constants(eps: complex) -> tuple[complex, complex]:
    """μ and β∞, each part to full relative accuracy."""
    real = eps.real + 1.0
    scale = 1.0 / (real * real + eps.imag * eps.imag)
    return complex(scale * real, -scale * eps.imag), complex(
        scale * ((eps.real - 1.0) * real + eps.imag * eps.imag), 2.0 * scale * eps.imag
    )


@inlined
def quadratics(delta: float, shift: float) -> tuple[float, float, float, float, float, float]:
    """The closed-form parts of E⊥ and then E∥, over β∞ x^(K+2), as coefficients of 1, μ and μ²."""
    r = 1.0 / delta
    # Σ_m (m+K)^k x^m for k = 0, 1, 2.
    t0 = 1.0 + r
    t1 = t0 * (shift + r)
    t2 = t0 * (shift * (shift + 2.0 * r) + r * (1.0 + 2.0 * r))
    return t2 + 2.0 * t1 + t0, -(t1 + 2.0 * t0), t0, 0.5 * (t2 + t1), -0.5 * (t1 + t0), 0.5 * t0


@compiled
def step(nu: complex, k: float) -> complex:
    """c_k/c_(k−1) = (ν−k)/(ν+k), with one real division."""
    real = nu.real + k
    scale = 1.0 / (real * real + nu.imag * nu.imag)
    return complex(scale * ((nu.real - k) * real + nu.imag * nu.imag), scale * 2.0 * k * nu.imag)


@compiled
def tightened(rtol: float, eps: complex) -> float:
    """The truncation error to aim for. Among the resonances, terms of both signs may cancel."""
    resonant = (eps.real + 1.0) * (eps.real + 2.0) + eps.imag * eps.imag < 0.0  # Re μ < −1
    return 1e-17 if resonant else max(0.25 * rtol, 1e-17)
