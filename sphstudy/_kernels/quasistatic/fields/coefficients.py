"""c_n and α_n = μ (1 − c_n) for chosen orders."""

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex
from sphstudy._kernels.quasistatic.fields.weights import next_c
from sphstudy._special.complexes import magnitude


def coefficients(n: NDArray[np.int64], nu: Complex) -> tuple[Complex, Complex]:
    """c_n and α_n, for arrays of one shape. All the orders at one ν take one recurrence."""
    order = np.lexsort((n.ravel(), nu.imag.ravel(), nu.real.ravel()))
    found = np.empty((2, n.size), complex)
    _fill(n.ravel()[order], nu.ravel()[order], found)
    found[:, order] = found.copy()
    return found[0].reshape(n.shape), found[1].reshape(n.shape)


@compiled
def _fill(n: NDArray[np.int64], nu: Complex, found: Complex) -> None:
    k, c, g, alpha = 0, 0j, 0j, 0j
    for i in range(len(n)):
        if i == 0 or nu[i] != nu[i - 1]:
            k, c, g, alpha = 0, 1.0 + 0j, 0j, 0j
        while k < n[i]:
            k += 1
            h, c = next_c(float(k), nu[i], c)
            g, alpha = 2.0 * h - g, alpha + 2.0 * k * h
        # For a good conductor α_n is tiny at even n, and is best taken from g_n = c_n − (−1)ⁿ.
        found[0, i] = c
        found[1, i] = (2 * (k % 2) - g) / nu[i] if magnitude(nu[i]) > 2.0 else alpha
