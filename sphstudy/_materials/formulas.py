"""The nine dispersion formulas of refractiveindex.info. They take wavelengths in µm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

#: For each formula, how many coefficients each term takes, after the leading constant.
_TERMS = {
    1: (2,) * 8,
    2: (2,) * 8,
    3: (2,) * 8,
    4: (4, 4, 2, 2, 2, 2),
    5: (2,) * 8,
    6: (2,) * 8,
    7: (1,) * 5,
    8: (2, 1),
    9: (2, 3),
}


def split_terms(number: int, coefficients: Sequence[float]) -> list[Sequence[float]] | None:
    """The coefficients of each term after the constant; None if they do not make whole terms."""
    terms, rest = [], coefficients[1:]
    for size in _TERMS[number]:
        if len(rest) < size:
            break
        terms.append(rest[:size])
        rest = rest[size:]
    return terms if coefficients and not any(rest) else None


@dataclass(frozen=True)
class Formula:
    """n against wavelength in nm."""

    number: int
    constant: float
    terms: list[Sequence[float]]

    def __call__(self, nm: np.ndarray) -> np.ndarray:
        um = nm / 1000
        total = np.full(um.shape, self.constant)
        with np.errstate(all="ignore"):
            for position, (amplitude, *others) in enumerate(self.terms):
                if amplitude:  # An unused term is all zeros, and may well be 0/0.
                    total += amplitude * self._shape(position, np.array(others), um)
            n = self._index(total)
        if (bad := ~(np.isfinite(n) & (n > 0))).any():
            raise ValueError(
                f"The material's formula has no real, positive n at {nm[bad][0]:.7g} nm, "
                "although that is within its stated range. Choose other data for this wavelength."
            )
        return n

    def _shape(self, position: int, c: np.ndarray, um: np.ndarray) -> np.ndarray:
        """One term, without its amplitude."""
        um2 = um * um
        match self.number, position:
            case 1, _:
                return um2 / (um2 - c[0] ** 2)
            case (2, _) | (8, 0):
                return um2 / (um2 - c[0])
            case 4, 0 | 1:
                return um ** c[0] / (um2 - c[1] ** c[2])
            case 3 | 4 | 5, _:
                return um ** c[0]
            case 6, _:
                return 1 / (c[0] - 1 / um2)
            case 7, 0 | 1:
                return (um2 - 0.028) ** -(position + 1)
            case 7, _:
                return um2 ** (position - 1)
            case 8, _:
                return um2
            case 9, 0:
                return 1 / (um2 - c[0])
            case _:
                return (um - c[0]) / ((um - c[0]) ** 2 + c[1])

    def _index(self, total: np.ndarray) -> np.ndarray:
        """n, from the sum of the terms."""
        match self.number:
            case 1 | 2:
                return np.sqrt(1 + total)
            case 5 | 7:
                return total
            case 6:
                return 1 + total
            case 8:  # The sum is (n² − 1)/(n² + 2).
                return np.sqrt((1 + 2 * total) / (1 - total))
            case _:
                return np.sqrt(total)
