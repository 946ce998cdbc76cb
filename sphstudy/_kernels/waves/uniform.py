"""The Green's tensor of a uniform material (Novotny and Hecht, Principles of Nano-Optics, §8.3)."""

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Vector


def uniform(
    epsilon: Real,
    offset: Vector,
    magnetic_source: bool,
    magnetic_field: bool,
    axes: tuple[int, ...],
) -> Complex:
    """E or H per unit P or M, on two last axes: the component, and the source's `axes`.

    Where the `offset` from the source is 0, the infinite real part is left out.
    """
    index, length = np.sqrt(epsilon), offset.length
    phase, coincide = index * length, length == 0
    unit = [part / (length + coincide) for part in offset]
    x, wave = phase + coincide, np.exp(1j * phase) * (index / (4 * np.pi))
    out = np.zeros((*wave.shape, 3, len(axes)), complex)
    if magnetic_source != magnetic_field:
        curl = (1j if magnetic_source else -1j) * index * wave * (1j - 1 / x) / x
        for column, j in enumerate(axes):
            out[..., j - 2, column] = curl * unit[j - 1]
            out[..., j - 1, column] = -curl * unit[j - 2]
        return out
    far, near = wave / x, wave * (1 - 1j * x) / x**3
    if (is_close := phase < 0.1).any():  # Im near is j_1(x)/x, which would lose its digits.
        x2 = phase**2
        series = 1 - x2 / 10 * (1 - x2 / 28 * (1 - x2 / 54 * (1 - x2 / 88)))
        near = np.where(is_close, near.real * ~coincide + 1j * index / (12 * np.pi) * series, near)
        far = np.where(coincide, 3 * near, far)
    for column, j in enumerate(axes):
        # The far field is written so that it vanishes along the dipole without a subtraction.
        across, along = unit[j - 1] ** 2 + unit[j - 2] ** 2, (3 * near - far) * unit[j]
        out[..., j, column] = near * (2 - 3 * across) + far * across
        out[..., j - 1, column], out[..., j - 2, column] = along * unit[j - 1], along * unit[j - 2]
    if magnetic_source:
        out *= epsilon[..., None, None]
    return out
