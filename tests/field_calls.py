"""Calling the solvers at a list of points around a sphere of radius 1."""

import numpy as np
import xarray as xr

import sphstudy as ss

GOLD = -6.5 + 0.67j
SOURCES = ("charge", "perpendicular", "parallel")


def solve(solver, source, eps, gap, points, *, part="reflected", **options):
    """Values for each row of `points`. `eps` and `gap` are numbers, or have one entry a point."""
    points = np.atleast_2d(points)
    zipped = [xr.DataArray(v, dims="point") if np.ndim(v) else v for v in (eps, gap, *points.T)]
    eps, gap, x, y, z = zipped
    place = {"x": x, "y": y, "z": z, "radius": 1, "distance": gap}
    # Without gain, the ratio has Im ε < 0 only if the medium is a metal or absorbs.
    medium = 1 - 2 * (eps.imag < 0)
    place |= {"sphere": ss.permittivity(eps * medium), "medium": ss.permittivity(medium)}
    return solver(**place, source=source, part=part, chunks=None, **options).values


def potential(*arguments, **options):
    return solve(ss.potential, *arguments, **options)


def field(*arguments, **options):
    return solve(ss.field, *arguments, **options)


def spherical(r, theta, phi=0.7):
    """Points from their spherical coordinates."""
    r, theta = (np.ravel(a) for a in np.broadcast_arrays(r, theta))
    sin = np.sin(theta)
    return (r * np.array([sin * np.cos(phi), sin * np.sin(phi), np.cos(theta)])).T


def error(found, exact):
    """The largest relative error over the points; for a field, relative to its norm."""
    found, exact = (np.reshape(a, (len(a), -1)) for a in (found, exact))
    norm = np.linalg.norm(exact, axis=1)
    return np.max(np.linalg.norm(found - exact, axis=1) / np.where(norm > 0, norm, 1))
