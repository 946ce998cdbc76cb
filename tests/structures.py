"""Structures of constant permittivities that know their own faces, for tests of two bodies."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

import sphstudy as ss

GOLD, SILVER, GLASS, WATER = -11.7 + 1.26j, -18.3 + 0.48j, 2.25, 1.77
WAVELENGTH = 633.0


def layered(core, *shells):
    """Each shell or film is a permittivity and a thickness."""
    body = ss.permittivity(core)
    for epsilon, thickness in shells:
        body = ss.coated(body, ss.permittivity(epsilon), thickness)
    return body


@dataclass(frozen=True)
class Structure:
    """A sphere is [(ε, radius), (ε, thickness), ...]; a stack is [ε, (ε, thickness), ...]."""

    sphere: list | None
    separation: float = 0.0
    neighbour: list | None = None
    stack: list | None = None
    medium: float = 1.0

    @property
    def call(self):
        given = {"wavelength": WAVELENGTH, "medium": ss.permittivity(self.medium), "sphere": None}
        if self.sphere:
            (core, radius), *shells = self.sphere
            given |= {"sphere": layered(core, *shells), "radius": radius}
        if self.neighbour:
            (core, radius), *shells = self.neighbour
            other = layered(core, *shells)
            given["beside"] = ss.neighbour(self.separation, sphere=other, radius=radius)
        if self.stack:
            given["beside"] = ss.substrate(layered(*self.stack), self.separation)
        return given | {"chunks": None}

    @property
    def radius(self):
        return sum(size for _, size in self.sphere or ())

    @property
    def face(self):
        """Where the second body begins."""
        return self.radius + self.separation

    @property
    def spheres(self):
        """The z of each centre, with the permittivities and radii from the core outwards."""
        found = []
        for layers in filter(None, (self.sphere, self.neighbour)):
            radii = np.cumsum([size for _, size in layers])
            found.append((self.face + radii[-1] if found else 0.0, [e for e, _ in layers], radii))
        return found

    @property
    def planes(self):
        """The z of each face of the stack, and the permittivity that begins there."""
        if not self.stack:
            return []
        films = self.stack[:0:-1]
        faces = self.face + np.cumsum([0, *(thickness for _, thickness in films)])
        return list(zip(faces, [*(e for e, _ in films), self.stack[0]], strict=True))

    @property
    def waves(self):
        """From each side that is transparent."""
        below = self.epsilon([[0, 0, 1e9]]).item()
        is_open = below.imag == 0 and below.real > 0
        return ss.plane_wave([0, 35, -70] + [180, 160, -115] * is_open, ["p", "s"])

    def epsilon(self, points):
        x, y, z = np.transpose(points)
        found = np.full(x.shape, complex(self.medium))
        for face, epsilon in self.planes:
            found[z > face] = epsilon
        for centre, epsilons, radii in self.spheres:
            for epsilon, radius in zip(epsilons[::-1], radii[::-1], strict=True):
                found[np.sqrt(x * x + y * y + (z - centre) ** 2) < radius] = epsilon
        return found

    def wavenumber(self, points):
        return 2 * np.pi / WAVELENGTH * np.sqrt(self.epsilon(points).real)

    def faces(self, rng):
        """Two points on every face, one of them near the gap, and the normals there."""
        points, normals = [], []
        for centre, _, radii in self.spheres:
            for radius in radii:
                for normal in rng.normal(size=(2, 3)) + np.array([[0, 0, 4], [0, 0, 0]]):
                    normals.append(normal * (-1 if centre else 1) / np.linalg.norm(normal))
                    points.append(radius * normals[-1] + [0, 0, centre])
        for face, _ in self.planes:
            for spread in (0.3, 3):
                normals.append([0, 0, 1])
                points.append([*rng.normal(size=2) * spread * (self.radius or 50), face])
        return np.array(points), np.array(normals)

    def emitters(self, rng):
        """A point off the axis in every transparent region, well away from its faces."""
        size = self.radius or 50
        points = [[0.9 * size, -0.8 * size, 0.3 * size - (0 if self.sphere else size)]]
        for centre, _, radii in self.spheres:
            for radius in radii - np.diff(radii, prepend=0) / 2:
                way = rng.normal(size=3)
                points.append(radius * way / np.linalg.norm(way) + [0, 0, centre])
        faces = [face for face, _ in self.planes]
        for z in faces + np.diff([*faces, faces[-1] + 60]) / 2 if faces else ():
            points.append([*rng.normal(size=2) * size / 2, z])
        epsilon = self.epsilon(points)
        return np.array(points)[(epsilon.imag == 0) & (epsilon.real > 0)]


def along(points, dim="probe"):
    """x, y and z, zipped."""
    columns = np.transpose(np.atleast_2d(points)).astype(float)
    return {name: xr.DataArray(v, dims=dim) for name, v in zip("xyz", columns, strict=True)}


def at(points):
    return ss.point(**along(points, "emitter"))


def assert_vectors(got, want, rtol, axis=-1):
    """Each vector is judged by its norm. NaN fails."""
    error = np.linalg.norm(np.asarray(got) - np.asarray(want), axis=axis)
    np.testing.assert_array_less(error / (np.linalg.norm(want, axis=axis) + 1e-300), rtol)


def assert_close(got, want, rtol):
    """Every variable of `want`, whatever the order of its dimensions. NaN fails."""
    if isinstance(want, xr.Dataset):
        for name in want:
            assert_close(got[name], want[name], rtol)
        return
    got, want = xr.broadcast(*xr.align(got, want, join="exact"))
    np.testing.assert_allclose(got, want, rtol, equal_nan=False, err_msg=str(want.name))


def assert_continuous(s, rtol=1e-9, **source):
    """H, the tangential E and the normal εE, from just inside every face to just outside."""
    points, normals = s.faces(np.random.default_rng(0))
    step = 2e-13 * (s.radius or 50) * normals
    points = np.concatenate([points - step, points + step])
    fields = ss.field(**along(points), quantity=["E", "H"], **source, **s.call)
    (e, h), normals = fields.transpose("quantity", ..., "probe", "component").values, [*normals] * 2
    mixed = e + ((s.epsilon(points) - 1) * (e * normals).sum(axis=-1))[..., None] * normals
    for field in (mixed, h):
        assert_vectors(*np.split(field, 2, axis=-2), rtol)


def random_structure(seed):
    """A dimer, or a sphere on up to three films: waveguides, metals, and ε near −1."""
    rng = np.random.default_rng(seed)

    def material():
        resonant = complex(rng.uniform(-1.3, -0.7), 10 ** rng.uniform(-2, -0.5))
        lossy = complex(rng.uniform(1, 13), 10 ** rng.uniform(-2, 0))
        kinds = [GLASS, *rng.uniform(1, 13, 2), GOLD, SILVER, resonant, lossy]
        return kinds[rng.integers(len(kinds))]

    def sphere(radius):
        shells = [(material(), radius * rng.uniform(0.2, 0.5)) for _ in range(rng.integers(2))]
        return [(material(), radius), *shells]

    radius, medium = 10 ** rng.uniform(1, 2.3), rng.choice([1, WATER, 4])
    first, separation = sphere(radius), radius * 10 ** rng.uniform(-0.7, 0.5)
    if seed % 3 == 0:
        return Structure(first, separation, sphere(radius * rng.uniform(0.3, 2)), None, medium)
    films = [(material(), 10 ** rng.uniform(0.5, 2.5)) for _ in range(rng.integers(4))]
    return Structure(first, separation, None, [material(), *films], medium)


STRUCTURES = {
    "dimer": Structure(
        [(4, 30), (GOLD, 8)], 12, neighbour=[(2.1, 20), (6, 25)], medium=WATER
    ),
    "guide": Structure([(5.8, 30), (2.1, 20)], 8, stack=[GLASS, (GOLD, 20), (4, 90)], medium=1.1),
    "mirror": Structure([(GOLD, 40)], 5, stack=[SILVER, (2.1, 15)]),
    "glass": Structure([(4, 30), (GOLD, 10)], 10, stack=[GLASS]),
    "rarer": Structure([(12 + 0.1j, 70)], 15, stack=[1, (1.3, 50)], medium=GLASS),
    "bare": Structure(None, stack=[GLASS, (GOLD, 20), (4, 90)], medium=WATER),
    "lone": Structure([(4, 30), (GOLD, 8), (2.1, 20)], medium=WATER),
}  # fmt: skip
