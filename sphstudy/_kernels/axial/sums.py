"""The sums over one sphere's orders, once it is known how the other body lights it."""

from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axial.geometry import Light, TMatrix
from sphstudy._special.complexes import magnitude, norm

#: For each column, with a the response, L the loss and the waves of `Amplitudes`, the sums of:
SUMS = np.dtype(
    [
        ("self_field", complex),  # e g + b c: what returns to the source, beyond each body's alone
        ("loss", float),  # L |s + g|²
        ("own_loss", float),  # L |s|²
        ("own_field", float),  # A bound on the sphere's own field at the probes
        ("noise", float),  # What rounding does to the whole self-field, over EPSILON ...
        ("size", float),  # ... and a bound on that self-field
    ]
)

_NOTHING = np.empty((0, 0, 2), complex)


class Amplitudes(NamedTuple):
    """The waves about one sphere on [column, order from max(m, 1), kind]."""

    table: TMatrix
    light: Light  # s, e and b
    incident: Complex  # g: all regular waves but the direct ones
    outgoing: Complex  # c = e − a g
    sums: np.ndarray
    #: [3, column, order]: bounds on what the orders from each one on add to the self-field, to the
    #: loss, and to the field at the probes.
    remainders: Real


def completed(
    size: float, table: TMatrix, light: Light, alone: Complex, added: Complex, weights: Real
) -> Amplitudes:
    """From what the sphere would send out `alone` and the regular waves that the other body has
    `added`, which become c and g. `weights` bound the probes' field for unit |g| and |c|.
    """
    sums, remainders = np.zeros(len(alone), SUMS), np.empty((3, *alone.shape[:2]))
    direct, own, background = (_NOTHING if part is None else part for part in light)
    waves = direct, own, background, alone, added
    _add(size, table.response, table.loss, *waves, weights, sums, remainders)
    return Amplitudes(table, light, added, alone, sums, remainders)


@borrowing
def _add(
    size: float,
    response: Complex,
    loss: Real,
    direct: Complex,
    own: Complex,
    background: Complex,
    outgoing: Complex,
    incident: Complex,
    weights: Real,
    sums: np.ndarray,
    remainders: Real,
) -> None:
    for j in range(len(sums)):
        total, to_source, to_loss, to_probes = sums[j], 0.0, 0.0, 0.0
        for n in range(len(response) - 1, -1, -1):
            for kind in range(2):
                a, absorbs = response[n, kind], loss[n, kind]
                s = direct[j, n, kind] if len(direct) else 0j
                e = own[j, n, kind] if len(own) else 0j
                b = background[j, n, kind] if len(background) else 0j
                c, g = outgoing[j, n, kind] - a * incident[j, n, kind], incident[j, n, kind] + b
                outgoing[j, n, kind], incident[j, n, kind] = c, g
                strength, first, other = magnitude(a), magnitude(s), magnitude(g)
                sent, lit, change = magnitude(c), norm(s + g), other * (other + first)
                total.self_field += e * g + b * c
                total.loss += absorbs * lit
                total.own_loss += absorbs * norm(s)
                total.own_field += weights[0, n] * (first + magnitude(e) * (2 * n + 3) / size)
                # On a sharp resonance of the sphere itself, rounding x moves a by x a² EPSILON.
                total.noise += (16 * strength + 2 * size * norm(a)) * lit
                total.size += (first + magnitude(b)) * sent
                to_source += strength * change + other * magnitude(e)
                to_loss += abs(absorbs) * (change + other * first)
                to_probes += weights[0, n] * other + weights[1, n] * sent
            remainders[0, j, n], remainders[1, j, n] = to_source, to_loss
            remainders[2, j, n] = to_probes
