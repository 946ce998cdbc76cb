"""Emission of an electric dipole outside a sphere, from the full-wave (Mie) series.

`sphere` tabulates the low orders and `tail` the high ones, once for each sphere; `emitter` sums
them for each distance.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.mie import exact
from sphstudy._kernels.mie.arguments import Arguments, dimensionless
from sphstudy._kernels.mie.emitter import emitter
from sphstudy._kernels.mie.sphere import ORDER, begin_head, finish_head
from sphstudy._kernels.mie.tail import COLUMNS, PEAK, PEAK_LOSS, ROWS, fill_tail, first_order
from sphstudy._notices import report_nan
from sphstudy._special.riccati import last_order

__all__ = ["Arguments", "dimensionless", "rates"]

_SPHERE = np.dtype(
    [
        ("epsilon", complex),
        ("epsilon_low", float),
        ("size", float),
        ("size_low", float),
        ("first", float),  # The order at which the tail starts
        ("last", float),  # The highest order that any of its gaps could need
        ("exponent", float),  # The direct wave is cut where it has fallen by e to this power
        ("orders", np.int64),  # Rows of the head
        ("nodes", np.int64),  # Columns of the tail
    ]
)


@compiled
def _solve(
    spheres: NDArray[np.void],
    gaps: NDArray[np.float64],
    rtol: float,
    head: NDArray[np.void],
    tail: NDArray[np.float64],
    psi: NDArray[np.float64],
    ratios: NDArray[np.complex128],
    out: NDArray[np.float64],
    resume: int,
) -> int:
    """Work through the spheres. Returns −1, or stops at a sphere that needs `exact.refine`.

    The caller refines it and passes its index back as `resume`, which is −1 at first. Calling
    `refine` from here would make every user wait for it to compile.
    """
    for i in range(max(resume, 0), len(spheres)):
        s = spheres[i]
        if not s.last > 0:
            continue
        s.orders = int(min(s.first - 1, s.last))
        if i == resume:
            s.exponent *= 2  # A resonant order interferes with a wave too weak to count by itself.
        elif begin_head(s.epsilon, s.epsilon_low, s.size, s.orders, head):
            return i
        s.nodes = fill_tail(s.epsilon, s.epsilon_low, s.size, s.first, s.last, tail, ratios)
        peak, peak_loss = (tail[PEAK, 0], tail[PEAK_LOSS, 0]) if s.nodes else (0.0, 0.0)
        finish_head(s.epsilon, s.epsilon_low, s.size, s.orders, peak, peak_loss, head)
        for j in range(gaps.shape[2]):
            if gaps[0, i, j] > 0:
                values = emitter(s, gaps[0, i, j], gaps[1, i, j], rtol, head, tail, psi)
                for k in range(len(values)):
                    out[k, i, j] = values[k]
    return -1


@compiled
def _complete_shifts(
    spheres: NDArray[np.void], gaps: NDArray[np.float64], out: NDArray[np.float64]
) -> None:
    """Apart from `_solve`, so that it is compiled only for those who need it."""
    for i in range(len(spheres)):
        s = spheres[i]
        epsilon, x = (s.epsilon, complex(s.epsilon_low)), (complex(s.size), complex(s.size_low))
        for j in range(gaps.shape[2]):
            if out[6, i, j] > 0:
                gap = (complex(gaps[0, i, j]), complex(gaps[1, i, j]))
                perpendicular, parallel = exact.shift(epsilon, x, gap, int(out[6, i, j]))
                out[4, i, j] += perpendicular
                out[5, i, j] += parallel


def rates(
    arguments: Arguments, rtol: float, *, shift: bool = True
) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """Radiative rate, nonradiative rate and, if asked for, frequency shift, over Γ0.

    Each is a pair of arrays: perpendicular and parallel. A point with a NaN argument is NaN. The
    caller keeps the arguments within `limits`.
    """
    matrix = Matrix([arguments.epsilon, arguments.size], [arguments.gap])
    spheres = np.empty(matrix.shape[0], _SPHERE)
    for name in ("epsilon", "epsilon_low", "size", "size_low"):
        spheres[name] = matrix.by_row(getattr(arguments, name))
    gaps = np.stack([matrix.by_cell(arguments.gap), matrix.by_cell(arguments.gap_low)])

    rtol = max(rtol / 2, EPSILON / 16)  # The other half is for rounding.
    # Next to a mirror the radiative rate can be as low as e^−20.
    exponent = spheres["exponent"] = 20 - math.log(rtol)
    with np.errstate(all="ignore"):
        x = spheres["size"]
        first = spheres["first"] = first_order(spheres["epsilon"], x)
        # The tables reach on until even the sharpest resonance could not make up for the decay.
        decay = 2 * np.log1p(np.fmin.reduce(gaps[0], axis=1))
        last = x + 20 * np.cbrt(x) + 5 + (exponent + 70) / decay
        last = spheres["last"] = np.where(first > 0, last, np.nan)
        orders = np.fmax.reduce(np.minimum(first, last), initial=0)
        reach = np.fmax.reduce(x * (1 + np.fmax.reduce(gaps[0], axis=1)), initial=0)
    head, tail = np.empty(int(orders) + 1, ORDER), np.empty((ROWS, COLUMNS))
    psi = np.empty(last_order(float(reach), 2 * exponent) + 2)
    out = np.full((7, *matrix.shape), np.nan)
    ratios, stop = np.empty((COLUMNS, 3), complex), -1
    while (stop := _solve(spheres, gaps, rtol, head, tail, psi, ratios, out, stop)) >= 0:
        epsilon, epsilon_low, size, size_low, *_ = spheres[stop].item()
        pairs = (epsilon, complex(epsilon_low)), (complex(size), complex(size_low))
        exact.refine(*pairs, spheres["orders"][stop], head)
    if shift and (out[6] > 0).any():
        _complete_shifts(spheres, gaps, out)

    values = out[: 6 if shift else 4]
    failed = ~(np.isnan(out[6]) | np.isfinite(values).all(axis=0))
    if failed.any():
        values[:, failed] = np.nan
        report_nan("Some points are NaN: the sphere is exactly on a resonance that has no width.")
    blocks = list(map(matrix.as_block, values))
    return list(zip(blocks[::2], blocks[1::2], strict=True))
