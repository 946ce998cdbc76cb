"""Gold on very many wavelengths: the formula of `models`, compiled, with the same roundings."""

import numpy as np
from numba.extending import register_jitable

from sphstudy._jit import compiled_exact
from sphstudy._materials.models import gold_parts

register_jitable(error_model="numpy")(gold_parts)


@compiled_exact
def fill_gold(nm: np.ndarray, out: np.ndarray) -> None:
    """Re ε and Im ε of each wavelength, side by side in `out`."""
    for at in range(nm.size):
        out[2 * at], out[2 * at + 1] = gold_parts(nm[at])
