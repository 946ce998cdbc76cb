"""The materials that have a short name."""

from sphstudy._materials.base import Material
from sphstudy._materials.gold import gold

BUILT_IN = {
    "gold": Material(
        "gold",
        "Model of P. G. Etchegoin, E. C. Le Ru and M. Meyer, J. Chem. Phys. 125, 164705 (2006), "
        "with the later parameters that their group's SMARTIES code uses",
        gold,
        wavelength_range=(300.0, 1900.0),
        _proven=True,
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

#: More elements, each with a data set for the bulk at room temperature that covers visible light.
#: A file of the same name comes first. Gases and elements with several common forms have none.
ELEMENTS = {
    "beryllium": "Be/Rakic-BB",
    "bismuth": "Bi/Hagemann",
    "caesium": "Cs/Smith",
    "calcium": "Ca/Mathewson",
    "cesium": "Cs/Smith",
    "chromium": "Cr/Johnson",
    "cobalt": "Co/Johnson",
    "germanium": "Ge/Nunley",
    "indium": "In/Mathewson-298K",
    "iridium": "Ir/Schmitt-MS",
    "iron": "Fe/Johnson",
    "lead": "Pb/Mathewson-298K",
    "lithium": "Li/Mathewson-298K",
    "magnesium": "Mg/Palm",
    "manganese": "Mn/Johnson",
    "mercury": "Hg/Inagaki",
    "molybdenum": "Mo/Querry",
    "nickel": "Ni/Johnson",
    "niobium": "Nb/Weaver",
    "palladium": "Pd/Johnson",
    "platinum": "Pt/Rakic-BB",
    "potassium": "K/Smith",
    "rhodium": "Rh/Weaver",
    "rubidium": "Rb/Smith",
    "sodium": "Na/Smith",
    "tantalum": "Ta/Werner",
    "titanium": "Ti/Johnson",
    "tungsten": "W/Rakic-BB",
    "vanadium": "V/Johnson",
    "zinc": "Zn/Querry",
    "zirconium": "Zr/Palm",
}
