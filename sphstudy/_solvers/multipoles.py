"""`multipoles`: a lone particle's Mie coefficients, and the share of each in the powers."""

import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._scene.emitters import DIPOLES, ELECTRIC, Emitter
from sphstudy._scene.experiment import Experiment, describe_source
from sphstudy._scene.optics import PLANE_WAVE, PlaneWave, is_wave
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words, whole
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_HIGHEST = 10**15  # Doubles tell whole numbers apart up to here.

_KINDS = {"multipole": ("electric", "magnetic")}
_COEFFICIENT = Output("coefficient", complex, "1", "Mie coefficient", dims=_KINDS)
_OF_A_WAVE = tuple(
    Output(name, float, "nm2", f"{name} cross section", dims=_KINDS)
    for name in ("extinction", "scattering", "absorption")
)
_OF_A_DIPOLE = (
    Output("radiative", float, "1", "radiative rate Γr/Γ₀", dims=_KINDS),
    Output("nonradiative", float, "1", "nonradiative rate Γnr/Γ₀", dims=_KINDS),
)


@solver
def multipoles(
    *,
    order: Numbers,
    wavelength: Numbers,
    radius: Numbers,
    sphere: Sphere,
    beside: None = None,
    medium: MaterialLike = "vacuum",
    source: Words | PlaneWave = PLANE_WAVE,
    distance: Numbers | None = None,
    dipole: Words = ELECTRIC,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """A lone particle's Mie coefficients, and each one's share in cross sections or rates.

    Summed over all orders and both kinds, the shares are the totals of `cross_sections`, or of
    `emission` with `model="mie"`. So a dipole's `radiative` includes its direct wave, expanded
    about the particle's centre. A share below about 1e-120 of the first is 0.

    Parameters
    ----------
    order
        n: 1 for the dipole, 2 for the quadrupole, and so on. A sweep over it takes one pass.
    sphere
        A material, a name such as "gold" or a path; or a particle from `coated`, `size_corrected`,
        `hydrodynamic` or `feibelman`.
    beside
        Must be left out: a second body mixes the orders.
    source
        A `plane_wave`, or a dipole on the +z axis: "perpendicular", "parallel", "x", "y", "z" or
        "isotropic".
    distance
        A dipole's gap from the outer surface, in nm; at least 1e-6 of the outer radius.
    rtol
        It changes nothing here: each order is computed to rounding.

    Returns
    -------
    xarray.Dataset
        Lazy, with a last dimension `multipole`: electric and magnetic. `coefficient` is Bohren and
        Huffman's a_n and b_n. A wave also has `extinction`, `scattering` and `absorption`, in nm²;
        a dipole has `radiative` and `nonradiative`, over Γ0.
    """
    if beside is not None:
        raise ValueError(
            f"multipoles is for a lone particle, but beside = {beside!r}: a second body mixes the "
            "orders. Leave out beside, or use ss.cross_sections or ss.emission for the totals."
        )
    if sphere is None:
        raise ValueError("sphere = None has no multipoles. Give a sphere such as 'gold'.")
    if distance is None and not is_wave(source):
        raise TypeError(
            f"distance is missing for source = {source!r}. Give it in nm from the surface."
        )
    scene = Scene(multipoles, rtol, chunks, reuse)
    scene.defaults_to_quasistatic = False
    scene.option(whole("order", order, 1, _HIGHEST))
    structure = describe_structure(scene, wavelength, radius, sphere, medium)
    light = describe_source(scene, structure, source, DIPOLES, distance, None, dipole)
    outputs = _COEFFICIENT, *(_OF_A_DIPOLE if isinstance(light, Emitter) else _OF_A_WAVE)
    return solve(scene, Experiment(structure, light), outputs)
