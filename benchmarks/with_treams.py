"""Two equal spheres lit from the side, by treams 0.4.7 as a black box."""

import numpy as np
import treams

M_MAX = 4  #: Enough for a small sphere, and far quicker than every m


def solve(wavelength, radius, sphere, medium, separation, orders):
    """Cross sections at 90° in p (E along the axis) and s. Materials are permittivities."""
    wave = {"k0": 2 * np.pi / wavelength, "poltype": "parity"}
    one = treams.TMatrix.sphere(orders, radii=radius, materials=[sphere, medium], **wave)
    few = treams.SphericalWaveBasis([mode for mode in one.basis if abs(mode[2]) <= M_MAX])
    one = one[few]
    centres = [[0, 0, 0], [0, 0, 2 * radius + separation]]
    pair = treams.TMatrix.cluster([one, one], centres).interaction.solve()
    along_x = [wave["k0"] * np.sqrt(medium), 0, 0]
    lights = [
        treams.plane_wave(along_x, e, material=medium, **wave) for e in ([0, 0, 1], [0, 1, 0])
    ]
    scattering, extinction = np.transpose([pair.xs(light.expand(pair.basis)) for light in lights])
    return {"extinction": extinction.tolist(), "scattering": scattering.tolist()}
