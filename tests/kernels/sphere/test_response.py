"""What a particle does to each order, against the boundary conditions in arbitrary precision."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles.layers import Sphere

from sphstudy._kernels.particle import Feibelman, Hydrodynamic, Particle
from sphstudy._kernels.sphere.faces import pack
from sphstudy._kernels.sphere.response import response

GOLD, SILICA, WATER, TOP = -11.4 + 1.2j, 2.12, 1.7689, 30
CASES = {
    "bare": (25.0, [], [GOLD], {}),
    "lossless shell": (25.0, [5.0], [GOLD, SILICA], {}),
    "weakly absorbing shell": (400.0, [30.0], [4.0, SILICA + 1e-9j], {}),
    "weakly absorbing metal": (400.0, [30.0], [4.0, -9 + 1e-9j], {}),
    "thick metal shell": (900.0, [600.0, 20.0], [SILICA, GOLD, 3 + 0.1j], {}),
    "zero permittivity": (60.0, [9.0, 4.0], [GOLD, 0.0, SILICA], {}),
    "zero of ψ0 at a face": (633 / 4, [633 / 4], [GOLD, 4.0], {}),
    "hydrodynamic": (25.0, [1.0], [GOLD, 2 + 0.1j], {"hydrodynamic": (-3 + 0.2j, -40 + 3j)}),
    "Feibelman": (25.0, [1.0], [GOLD, 2 + 0.1j], {"feibelman": (-0.4 + 0.2j, 0.05 + 0.01j)}),
}


def packed(radius, thickness, epsilon, nonlocality):
    def arrays(values, kind):
        return tuple(np.array([value], kind) for value in values)

    core = None
    for name, values in nonlocality.items():
        core = (Feibelman if name == "feibelman" else Hydrodynamic)(*arrays(values, complex))
    particle = Particle(
        np.array([radius]), arrays(epsilon, complex), arrays(thickness, float), core
    )
    return pack(np.array([633.0]), np.array([WATER]), particle, np.ravel)


@pytest.mark.parametrize("name", CASES)
def test_coefficients_and_losses(name):
    radius, thickness, epsilon, nonlocality = CASES[name]
    orders = response(packed(*CASES[name]), 0, TOP)[1:]
    with mp.workdps(150):
        sphere = Sphere(633, radius, thickness, [*epsilon, WATER], TOP, **nonlocality)
        xi = [waves[2] for waves in sphere.beyond[-1].values()]
        assert_allclose(
            orders["xi_inverse"] * orders["xi_phase"], [complex(1 / h) for h in xi], 1e-12
        )
        for kind in ("electric", "magnetic"):
            exact = [sphere.coefficient(n, kind == "electric") for n in range(1, TOP + 1)]
            pairs = list(zip(exact, xi, strict=True))
            assert_allclose(orders[kind], [complex(a * abs(h) ** 2) for a, h in pairs], 1e-11)
            losses = [float((a.real - abs(a) ** 2) * abs(h) ** 2) for a, h in pairs]
            assert_allclose(orders[f"{kind}_loss"], losses, 1e-11)
