"""The quasi-static field that a sphere reflects onto a dipole, and the decay rate that follows.

Arguments are arrays of equal `ndim` that broadcast: `eps` is relative to the medium, `gap` is d/a,
and `radial` and `lateral` are the squared cosine and sine of the dipole's angle to the radius.
"""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix, flat
from sphstudy._kernels.quasistatic.self_field import grid, points, truncated

METHODS = ("auto", "spherical", "spheroidal")

_FEWEST_ROWS, _FEWEST_COLUMNS = 16, 8  # With fewer, the tables cost more than they save.


def self_field(
    eps: Complex,
    gap: Real,
    radial: Real,
    lateral: Real,
    *,
    method: str = "auto",
    terms: NDArray[np.int64] | None = None,
    rtol: float,
) -> Complex:
    """E/E0 along the dipole. Its imaginary part meets `rtol` on its own."""
    return _solve(eps, gap, radial, lateral, None, method, terms, rtol)


def decay_rate(
    eps: Complex,
    gap: Real,
    radial: Real,
    lateral: Real,
    size: tuple[Real, Real],
    *,
    method: str = "auto",
    terms: NDArray[np.int64] | None = None,
    rtol: float,
) -> Real:
    """Γ/Γ0 = 1 + 3 Im(E/E0) / (2 (k1 a)³).

    `size` is k1·a as two factors, one that varies with `eps` and one that varies with `gap`.
    """
    factors = 1.5 / (size[0] * size[0] * size[0]), 1.0 / (size[1] * size[1] * size[1])
    return _solve(eps, gap, radial, lateral, factors, method, terms, rtol)


def _solve(
    eps: Complex,
    gap: Real,
    radial: Real,
    lateral: Real,
    factors: tuple[Real, Real] | None,
    method: str,
    terms: NDArray[np.int64] | None,
    rtol: float,
) -> NDArray[Any]:
    """E/E0, or with `factors` 1 + their product times Im E/E0."""
    if terms is not None:
        matrix = Matrix([eps, gap], [terms])
        fields = truncated.evaluate(
            matrix.by_row(eps), matrix.by_row(gap), matrix.by_cell(terms), method
        )
        both = matrix.as_block(fields[..., 0]), matrix.as_block(fields[..., 1])
        return _combine(*both, radial, lateral, factors)
    rows: list[NDArray[Any]] = [eps]
    columns = [gap, radial, lateral]
    if factors is not None:
        rows, columns = [*rows, factors[0]], [*columns, factors[1]]
    matrix = Matrix(rows, columns)
    large = matrix.shape[0] >= _FEWEST_ROWS and matrix.shape[1] >= _FEWEST_COLUMNS
    if method != "spherical" and matrix.is_grid and large:
        by_row, by_column = map(matrix.by_row, rows), map(matrix.by_column, columns)
        return matrix.as_block(_on_grid(list(by_row), list(by_column), method, rtol))
    return _combine(*at_points(eps, gap, method, rtol), radial, lateral, factors)


def _on_grid(
    rows: list[NDArray[Any]], columns: list[Real], method: str, rtol: float
) -> NDArray[Any]:
    eps, *row_factor = rows
    gap, radial, lateral, *column_factor = columns
    if column_factor:
        radial, lateral = radial * column_factor[0], lateral * column_factor[0]
    out = np.empty((len(eps), len(gap)), float if row_factor else complex)
    for shift, members in grid.groups(eps):
        factor = row_factor[0][members, None] if row_factor else None
        if shift is None:
            gaps, place = np.unique(gap, return_inverse=True)
            perpendicular, parallel = at_points(eps[members, None], gaps[None], method, rtol)
            both = perpendicular[:, place], parallel[:, place]
            factors = None if factor is None else (factor, np.ones((1, 1)))
            out[members] = _combine(*both, radial[None], lateral[None], factors)
            continue
        table: NDArray[Any] = grid.material_table(eps[members], shift, rtol)
        if factor is not None:
            table = table.imag * factor
            table[:, 0] = 1.0
        if members[-1] - members[0] + 1 == len(members):
            grid.contract(table, shift, gap, radial, lateral, out[members[0] : members[-1] + 1])
        else:
            part = np.empty_like(out, shape=(len(members), len(gap)))
            grid.contract(table, shift, gap, radial, lateral, part)
            out[members] = part
    return out


def at_points(eps: Complex, gap: Real, method: str, rtol: float) -> tuple[Complex, Complex]:
    """E⊥/E0 and E∥/E0, with no work shared between points."""
    shape = np.broadcast_shapes(eps.shape, gap.shape)
    fields = points.evaluate(flat(eps, shape), flat(gap, shape), method, rtol)
    return fields[0].reshape(shape), fields[1].reshape(shape)


def _combine(
    perpendicular: Complex,
    parallel: Complex,
    radial: Real,
    lateral: Real,
    factors: tuple[Real, Real] | None,
) -> NDArray[Any]:
    parts: list[NDArray[Any]] = [perpendicular, parallel]
    weights = [radial, lateral]
    if factors is not None:
        factor = factors[0] * factors[1]
        parts = [factor * part.imag for part in parts] + [np.ones((1,) * perpendicular.ndim)]
        weights.append(np.ones((1,) * radial.ndim))
    matrix = Matrix(parts, weights)
    if not matrix.is_grid:
        return reduce(np.add, map(np.multiply, parts, weights))
    # Broadcasting is slow when the last axis is as short as that of the orientations.
    left, right = (
        np.stack([*map(matrix.by_row, parts)]),
        np.stack([*map(matrix.by_column, weights)]),
    )
    return matrix.as_block(left.T @ right)
