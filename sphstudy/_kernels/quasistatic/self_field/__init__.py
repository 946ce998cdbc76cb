"""The quasi-static field that a sphere reflects onto a dipole, and the decay rate that follows.

Arguments are arrays of equal `ndim` that broadcast: `eps` is relative to the medium, `gap` is d/a,
and `radial` and `lateral` are the squared cosine and sine of the dipole's angle to the radius.
The result may be a view of `room`, if that is given.
"""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix, flat
from sphstudy._kernels.quasistatic.self_field import grid, points, truncated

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
    room: Complex | None = None,
) -> Complex:
    """E/E0 along the dipole. Its imaginary part meets `rtol` on its own."""
    return _solve(eps, gap, radial, lateral, None, method, terms, rtol, room)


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
    room: Real | None = None,
) -> Real:
    """Γ/Γ0 = 1 + 3 Im(E/E0) / (2 (k1 a)³).

    `size` is k1·a as two factors, one that varies with `eps` and one that varies with `gap`.
    """
    return _solve(eps, gap, radial, lateral, size, method, terms, rtol, room)


def at_points(eps: Complex, gap: Real, method: str, rtol: float) -> tuple[Complex, Complex]:
    """E⊥/E0 and E∥/E0, with no work shared between points."""
    shape = np.broadcast_shapes(eps.shape, gap.shape)
    parts = points.evaluate(flat(eps, shape), flat(gap, shape), None, np.eye(4), method, rtol)
    fields = parts.view(complex)
    return fields[:, 0].reshape(shape), fields[:, 1].reshape(shape)


def _solve(
    eps: Complex,
    gap: Real,
    radial: Real,
    lateral: Real,
    size: tuple[Real, Real] | None,
    method: str,
    terms: NDArray[np.int64] | None,
    rtol: float,
    room: NDArray[Any] | None,
) -> NDArray[Any]:
    """E/E0, or with `size` the decay rate."""
    if terms is not None:
        matrix = Matrix([eps, gap], [terms])
        fields = truncated.evaluate(
            matrix.by_row(eps), matrix.by_row(gap), matrix.by_cell(terms), method
        )
        both = matrix.as_block(fields[..., 0]), matrix.as_block(fields[..., 1])
        return _combine(*both, radial, lateral, size)
    rows: list[NDArray[Any]] = [eps]
    columns = [gap, radial, lateral]
    if size is not None:
        rows, columns = [*rows, size[0]], [*columns, size[1]]
    matrix = Matrix(rows, columns)
    large = matrix.shape[0] >= _FEWEST_ROWS and matrix.shape[1] >= _FEWEST_COLUMNS
    if method != "spherical" and matrix.is_grid and large:
        by_row, by_column = map(matrix.by_row, rows), map(matrix.by_column, columns)
        out = matrix.empty(complex if size is None else float, room)
        _on_grid(list(by_row), list(by_column), method, rtol, out)
        return matrix.as_block(out)
    return _on_points(eps, gap, radial, lateral, size, method, rtol)


def _on_grid(
    rows: list[NDArray[Any]], columns: list[Real], method: str, rtol: float, out: NDArray[Any]
) -> None:
    eps, *row_size = rows
    gap, radial, lateral, *column_size = columns
    if column_size:
        radial, lateral = radial / column_size[0] ** 3, lateral / column_size[0] ** 3
    for shift, members in grid.groups(eps):
        size = (row_size[0][members, None], np.ones((1, 1))) if row_size else None
        if shift is None:
            gaps, place = np.unique(gap, return_inverse=True)
            perpendicular, parallel = at_points(eps[members, None], gaps[None], method, rtol)
            both = perpendicular[:, place], parallel[:, place]
            out[members] = _combine(*both, radial[None], lateral[None], size)
            continue
        table: NDArray[Any] = grid.material_table(eps[members], shift, rtol)
        if size is not None:
            table = table.imag * (1.5 / size[0] ** 3)
            table[:, 0] = 1.0
        if members[-1] - members[0] + 1 == len(members):
            grid.contract(table, shift, gap, radial, lateral, out[members[0] : members[-1] + 1])
        else:
            part = np.empty_like(out, shape=(len(members), len(gap)))
            grid.contract(table, shift, gap, radial, lateral, part)
            out[members] = part


def _on_points(
    eps: Complex,
    gap: Real,
    radial: Real,
    lateral: Real,
    size: tuple[Real, Real] | None,
    method: str,
    rtol: float,
) -> NDArray[Any]:
    matrix = Matrix([eps, gap, *(size or ())], [radial, lateral])
    if not matrix.is_grid or matrix.shape[0] > np.broadcast(eps, gap).size:
        return _combine(*at_points(eps, gap, method, rtol), radial, lateral, size)
    # The kernel itself weighs the orientations, and spares the memory a pass.
    weights = np.zeros((matrix.shape[1], 4))
    weights[:, 1], weights[:, 3] = matrix.by_column(radial), matrix.by_column(lateral)
    if size is None:  # The real part is wanted too.
        weights = np.hstack([np.roll(weights, -1, axis=1), weights]).reshape(-1, 4)
    product = None if size is None else matrix.by_row(size[0] * size[1])
    out = points.evaluate(matrix.by_row(eps), matrix.by_row(gap), product, weights, method, rtol)
    return matrix.as_block(out.view(complex) if size is None else out)


def _combine(
    perpendicular: Complex,
    parallel: Complex,
    radial: Real,
    lateral: Real,
    size: tuple[Real, Real] | None,
) -> NDArray[Any]:
    parts: list[NDArray[Any]] = [perpendicular, parallel]
    weights = [radial, lateral]
    if size is not None:
        product = size[0] * size[1]
        factor = 1.5 / (product * product * product)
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
