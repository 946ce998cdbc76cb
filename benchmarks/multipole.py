"""The multipole series for Γ/Γ0, written three ways, as baselines.

Each takes ε relative to the medium, the wavenumber k1 and lengths in nm, and returns both
orientations along a last axis. Im β_n = n(2n+1) Im ε / |n(ε+1) + 1|² keeps the arithmetic real.
"""

import numba
import numpy as np

#: Terms go like n² xⁿ, whose tail beyond n ln(1/x) = 34 is just under 1e-12 of the sum.
DECAYS = 34.0


def terms(gap: np.ndarray) -> np.ndarray:
    return (2 + DECAYS / (2 * np.log1p(gap))).astype(np.int64)


def numpy_loop(eps: np.ndarray, k: np.ndarray, a: np.ndarray, d: np.ndarray) -> np.ndarray:
    """What most users write: a loop over n on broadcast arrays, as long as the worst gap needs."""
    x = (a / (a + d)) ** 2
    perpendicular = parallel = 0.0
    for n in range(1, terms(d / a).max() + 1):
        term = (n * (eps - 1) / (n * (eps + 1) + 1)).imag * x ** (n + 2)
        perpendicular = perpendicular + (n + 1) ** 2 * term
        parallel = parallel + n * (n + 1) / 2 * term
    return np.stack([1 + 1.5 * part / (k * a) ** 3 for part in (perpendicular, parallel)], axis=-1)


def point_by_point(eps: np.ndarray, k: np.ndarray, a: np.ndarray, d: np.ndarray) -> np.ndarray:
    """A compiled loop over 1-D arrays, each point with its own number of terms."""
    return _loop(eps, 1.5 / (k * a) ** 3, (a / (a + d)) ** 2, terms(d / a))


@numba.njit(fastmath=True, error_model="numpy")
def _loop(eps: np.ndarray, scale: np.ndarray, x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    rates = np.empty((len(eps), 2))
    for i in range(len(eps)):
        real, imag, power = eps[i].real + 1.0, eps[i].imag, x[i] ** 3
        perpendicular = parallel = 0.0
        for order in range(1, counts[i] + 1):
            n = float(order)
            term = n * (2 * n + 1) * (n + 1) * power / ((n * real + 1) ** 2 + (n * imag) ** 2)
            perpendicular += (n + 1) * term
            parallel += n * term
            power *= x[i]
        rates[i, 0] = 1 + scale[i] * imag * perpendicular
        rates[i, 1] = 1 + scale[i] * imag * parallel / 2
    return rates


def matrix_products(eps: np.ndarray, k: np.ndarray, a: np.ndarray, d: np.ndarray) -> np.ndarray:
    """On the grid (ε, a, d): compiled tables, and a BLAS product for each group of like gaps."""
    gap, scale = (d / a[:, None]).ravel(), np.repeat(a**-3.0, len(d))
    counts = terms(gap)
    materials = _materials(eps, 1.5 / k**3, counts.max())
    rates = np.empty((len(gap), 2, len(eps)))
    group = np.floor(np.log(counts) / np.log(1.25))
    for members in (np.flatnonzero(group == value) for value in np.unique(group)):
        geometries = _geometries(gap[members], scale[members], counts[members].max())
        product = geometries @ materials[: geometries.shape[1]]
        rates[members] = product.reshape(-1, 2, len(eps))
    return rates.reshape(len(a), len(d), 2, -1).transpose(3, 0, 1, 2)


@numba.njit(fastmath=True, error_model="numpy")
def _materials(eps: np.ndarray, scale: np.ndarray, count: int) -> np.ndarray:
    real, imag = eps.real + 1.0, eps.imag.copy()
    table = np.ones((count + 1, len(eps)))
    for n in range(1, count + 1):
        for i in range(len(eps)):
            size = (n * real[i] + 1) ** 2 + (n * imag[i]) ** 2
            table[n, i] = scale[i] * imag[i] * (n * (2 * n + 1)) / size
    return table


@numba.njit(fastmath=True, error_model="numpy")
def _geometries(gap: np.ndarray, scale: np.ndarray, count: int) -> np.ndarray:
    table = np.ones((2 * len(gap), count + 1))
    for i in range(len(gap)):
        x = 1 / (1 + gap[i]) ** 2
        power = scale[i] * x**3
        for n in range(1, count + 1):
            table[2 * i, n], table[2 * i + 1, n] = power * (n + 1) ** 2, power * (n * (n + 1) / 2)
            power *= x
    return table
