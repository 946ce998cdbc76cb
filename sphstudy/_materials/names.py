"""The materials that have a short name."""

from sphstudy._materials import models
from sphstudy._materials.base import Material

BUILT_IN = {
    "gold": Material(
        "gold",
        "Model of P. G. Etchegoin, E. C. Le Ru and M. Meyer, J. Chem. Phys. 125, 164705 (2006), "
        "with the later parameters that their group's SMARTIES code uses",
        models.gold,
        wavelength_range=(300.0, 1900.0),
    ),
    "water": Material("water", "n = 1.33 at every wavelength", 1.33, "index"),
    "air": Material("air", "n = 1 at every wavelength, as for vacuum", 1.0),
    "vacuum": Material("vacuum", "n = 1", 1.0),
}

#: Short names for data sets of the database.
SHORT_NAMES = {
    "silver": "Ag/Johnson",
    "copper": "Cu/Johnson",
    "aluminium": "Al/Rakic",
    "aluminum": "Al/Rakic",
    "silicon": "Si/Green-2008",
    "silica": "SiO2/Malitson",
}
