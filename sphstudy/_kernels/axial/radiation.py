"""The power that a dipole and two spheres radiate together: ½ ∫ |F|² dz over all directions.

Their amplitudes are added before they are squared, so a dark rate keeps its digits.
"""

import math
from collections.abc import Sequence

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axial.side import Side
from sphstudy._kernels.axial.spectrum import spectra
from sphstudy._kernels.axial.waves import Waves, propagating


def radiated(sides: Sequence[Side], reaches: Real, scattered: Sequence[Sequence[Complex]]) -> Real:
    """The radiative rate for each m (rows) and dipole. `scattered` is indexed by m, then side."""
    length, degree = reaches[0][0] + reaches[1][0], sum(side.bright for side in sides)
    power = np.zeros((2, len(reaches[0])))
    for waves in propagating(2.0, length, max(degree, 2 * max(side.bright for side in sides))):
        z, root = 1 - waves.versine, np.sqrt(waves.weight)
        # Indexed by direction, polarisation and dipole. The free dipole comes first.
        axial = (math.sqrt(1.5) * root * waves.sine)[:, None, None]
        lateral = math.sqrt(0.75) * np.stack([root * z, root], axis=1)[..., None]
        fields = [axial, lateral]
        for i, seen in enumerate((waves, Waves(2 - waves.versine, waves.weight))):
            phase = np.exp(1j * np.outer(1 - seen.versine, reaches[i]))[:, None]
            for m, spectrum in enumerate(spectra(sides[i].fall[: sides[i].bright], seen, 0.0)):
                field = spectrum.emitted(scattered[m][i]).reshape(len(z), m + 1, -1) * phase
                if i == m == 1:
                    field[:, 0] *= -1  # The second frame is a mirror image, and so is its θ̂.
                fields[m] = fields[m] + field
        power += [(abs(field) ** 2).sum(axis=(0, 1)) / 2 for field in fields]
    return power
