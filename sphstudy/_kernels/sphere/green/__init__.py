"""The full-wave fields of a lone particle, for any source and at any point.

Lengths are times the medium's wavenumber, permittivities over the medium's, and H times its
impedance. So curl E = iH + iM and curl H = −iεE − iP. docs/internals/light.md has the method.
"""

from sphstudy._kernels.sphere.green.fields import dipole, plane_wave

__all__ = ["dipole", "plane_wave"]
