"""The radial functions of one particle, for a solver that lights it with any regular wave."""

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.sphere.faces import Packed
from sphstudy._kernels.sphere.green.layers import Layers, Waves
from sphstudy._kernels.sphere.green.limits import IN_NONLOCAL_CORE
from sphstudy._kernels.sphere.green.waves import medium, tabulate
from sphstudy._kernels.sphere.response import response
from sphstudy._notices import report_nan


def radial(packed: Packed, row: int, n_max: int, r: Real, layer: Integer) -> Complex:
    """What becomes of the wave u = ψ_n(r)·|ξ_n(x)|, on [point, order, kind, 3].

    In the medium that is the scattered part alone, and inside the whole. `r` is times the medium's
    wavenumber, and `layer` is as `Particle.layer_at` gives it. Orders start from 1.

    An electric order has curl E = (u/r) X_nm, and gives (u/r, u′/εr, u/εr²). A magnetic one has
    E = (u/r) X_nm, and gives (u/r, u′/r, u/r²). Within a nonlocal core they are NaN.
    """
    one = packed._replace(faces=packed.faces[row : row + 1])
    layers = Layers(one, response(packed, row, n_max)[None, 1:])
    r, particle = np.array(r, float), np.zeros(len(r), np.int64)
    out = np.empty((len(r), n_max, 2, 3), complex)
    if (unknown := (layer == layers.core) & bool(packed.nonlocal_core)).any():
        report_nan(IN_NONLOCAL_CORE)
    unknown |= np.isnan(r)
    out[unknown] = complex(np.nan, np.nan)
    if wanted := np.unique(layer[~unknown]).tolist():
        unit = np.ones((1, 2, n_max), complex)
        for i, waves in layers.spread(np.zeros(1, np.int64), 0, Waves(unit, unit), wanted):
            where, factors = np.flatnonzero((layer == i) & ~unknown), np.ones(2, complex)
            factors[0] = layers.epsilon[i, 0]
            tabulate(layers[i], np.concatenate(waves), factors, particle, r, where, out)
    return out


def outgoing(xi_ratio: Real, r: Real) -> Complex:
    """(u/r, u′/r, u/r²) for u = ξ_n(r)/|ξ_n(x)| at r ≥ x, on [point, order, 3].

    `xi_ratio` is that field of `response`, from order 1.
    """
    out = np.empty((len(r), len(xi_ratio), 1, 3), complex)
    amplitudes, factors = np.full((2, 1, len(xi_ratio)), -1j), np.ones(1, complex)
    particle, where = np.zeros(len(r), np.int64), np.arange(len(r))
    tabulate(medium(xi_ratio[None]), amplitudes, factors, particle, np.array(r, float), where, out)
    return out[:, :, 0]
