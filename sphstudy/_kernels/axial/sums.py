"""The sums over one sphere's orders, once it is known how the other sphere lights it."""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON, ROUNDING_FLOOR
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm

#: With a the response, L the loss, s the dipole's light and g the other sphere's, the sums of:
_SUMS = np.dtype(
    [
        ("own_echo", complex),  # −a s²
        ("coupling", complex),  # −a s g
        ("own_loss", float),  # L |s|²
        ("loss", float),  # L |s + g|²
        ("noise", float),  # What rounding does to the echo, over EPSILON
        ("change", float),  # |a| |g| (2|s| + |g|), the most that g can change
        ("last_change", float),  # The same over the spare orders ...
        ("last_loss", float),  # ... and with |L| for |a|
    ]
)


class Orders(NamedTuple):
    """A sphere's rows for one m."""

    size: float  # x
    response: Complex  # a
    loss: Real  # L
    spare: int  # Rows at the end that should add nothing


class Totals(NamedTuple):
    """For each dipole."""

    nonradiative: Real
    shift: Real  # Without the spheres' own
    truncation: Real  # The share of the spare orders
    rounding: Real  # An estimate, relative to the whole echo


@compiled
def _add_orders(orders: Orders, s: Complex, g: Complex, sums: np.ndarray) -> None:
    size, response, loss, spare = orders
    for n in range(len(response)):
        a, strength = response[n], abs(response[n])
        for j in range(len(sums)):
            total, direct, indirect = sums[j], norm(s[n, j]), norm(g[n, j])
            lit = norm(s[n, j] + g[n, j])
            change = indirect + 2 * math.sqrt(direct * indirect)
            total.own_echo -= a * s[n, j] * s[n, j]
            total.coupling -= a * s[n, j] * g[n, j]
            total.own_loss += loss[n] * direct
            total.loss += loss[n] * lit
            # On a sharp resonance of the sphere itself, rounding x moves a by about x a² EPSILON.
            total.noise += strength * (16 * (direct + lit) + 2 * size * strength * lit)
            total.change += strength * change
            if n >= len(response) - spare:
                total.last_change += strength * change
                total.last_loss += abs(loss[n]) * change


def summed(orders: Orders, s: Complex, g: Complex, own_loss: Real) -> np.ndarray:
    """A record for each dipole (column). `own_loss` is that of the sphere alone, in all orders."""
    sums = np.zeros(s.shape[1], _SUMS)
    _add_orders(orders, s, g, sums)
    # Where the other sphere screens this one, rounding in the difference would swamp what is left.
    beyond = own_loss - sums["own_loss"]
    rounding = (ROUNDING_FLOOR + EPSILON * len(s) / 4) * abs(own_loss)
    sums["loss"] += np.where(abs(beyond) > rounding, beyond, 0.0)
    return sums


def totals(first: np.ndarray, second: np.ndarray) -> Totals:
    """From what `summed` gives for each sphere."""
    both = {name: first[name] + second[name] for name in _SUMS.names or ()}
    tiny = np.finfo(float).tiny  # A sum of zeros, as of spheres without loss, has converged.
    return Totals(
        both["loss"],
        both["coupling"].imag / 2,
        np.maximum(
            both["last_change"] / (both["change"] + tiny),
            both["last_loss"] / (abs(both["loss"]) + tiny),
        ),
        EPSILON * both["noise"] / (1 + abs(both["own_echo"] + both["coupling"])),
    )
