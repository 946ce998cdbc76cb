"""Materials at complex frequencies, where resonances lie. k is the vacuum wavenumber, in 1/nm."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import xxhash

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._materials import gold
from sphstudy._materials.base import Material
from sphstudy._materials.fitting import Fit, smoothed, to_rounding
from sphstudy._materials.models import _DrudeLorentz
from sphstudy._materials.spectral import HC
from sphstudy._notices import listening

#: The shortest and the longest wavelength, in nm.
Window = tuple[float, float]

#: Samples reach at least this factor to each side of a window's middle, where the material does:
#: a pole far from the real axis depends on values far along it.
_REACH = 1.5
_SAMPLES, _STRIDE = 2049, 8  # Every eighth is fitted.


@dataclass(frozen=True, eq=False)
class Continuation:
    """An analytic function of k that stands for a material. Its `repr` tells it from any other."""

    name: str
    digest: str
    fit: Fit
    #: The largest |fit − ε| / max(|ε|, 1) in the window.
    misfit: float = 0.0
    #: k and ε, unless the fit is exact.
    samples: tuple[Real, Complex] | None = None

    def __repr__(self) -> str:
        return f"<Continuation {self.digest}>"

    def __call__(self, k: Complex, modes: Complex | None = None) -> Complex:
        """With `modes` along the last axis, each takes the samples' mean over its own line."""
        values = self.fit.function(k)
        return values if modes is None else values + self._residuals(modes).mean(axis=0)

    def doubt(self, modes: Complex, *, is_corrected: bool) -> Real:
        """About how far the misfit can move each mode's Q, relatively.

        A mode that lies wholly in the material moves by δk/k = δε / max(2ε, k dε/dk), the first
        in a dielectric and the second in a metal. What is the same across its line moves Q only
        through Im δε, and not at all if the mode `is_corrected` for it.
        """
        residuals, k = self._residuals(modes), modes.real.astype(complex)
        mean = residuals.mean(axis=0)
        spread = np.mean(np.abs(residuals - (mean if is_corrected else mean.real)) ** 2, axis=0)
        slope = np.abs(self(k + 1e-6 * k.real) - self(k)) * 1e6
        return np.sqrt(spread) * k.real / (np.maximum(2 * self(k).real, slope) * _width(modes))

    def _residuals(self, modes: Complex) -> Complex:
        """Samples less fit, at points across each mode's line."""
        if self.samples is None:
            return np.zeros((1, len(modes)), complex)
        known, values = self.samples
        k = np.clip(modes.real + np.linspace(-1, 1, 33)[:, None] * _width(modes), *known[[0, -1]])
        return np.interp(k, known, values) - self.fit.function(k.astype(complex))


def _width(modes: Complex) -> Real:
    return np.maximum(np.abs(modes.imag), 1e-7 * modes.real)


def of_material(
    material: Material, window: Window, subject: str, *, real: bool = False
) -> Continuation | None:
    """None for a constant. With `real`, the loss of a transparent medium is dropped."""
    if material.is_constant:
        return None
    if material._model is gold.gold:
        poles = [math.tau * complex(a, -h) for _, a, h in gold.CRITICAL_POINTS]
        return Continuation(subject, "gold", Fit(partial(_at_k, gold.continued), np.array(poles)))
    if isinstance(model := material._model, _DrudeLorentz) and not real:
        lines = [(e * e - w * w / 4 + 0j) ** 0.5 - 0.5j * w for f, e, w in model.oscillators if f]
        fit = Fit(partial(_at_k, model), np.array(lines, complex) * math.tau / HC)
        return Continuation(subject, repr(model), fit)

    def epsilon(nm: Real) -> Complex:
        values = material._evaluate(nm, "permittivity", subject)
        return values.real + 0j if real else values

    return of_function(epsilon, window, subject, material.wavelength_range)


def _at_k(model: Any, k: Complex) -> Complex:
    return model(math.tau / k)


def of_function(
    function: Callable[[Real], Complex],
    window: Window,
    subject: str,
    limits: tuple[float, float] = (0, math.inf),
) -> Continuation:
    """From a function of real wavelengths, which may fail outside the window."""
    middle = math.sqrt(window[0] * window[1])
    shortest = max(min(window[0] / 1.05, middle / _REACH), limits[0])
    longest = min(max(window[1] * 1.05, middle * _REACH), limits[1])
    with listening(lambda _: None), np.errstate(all="ignore"):
        nm = np.geomspace(*window[::-1], _SAMPLES)
        values = function(nm)
        if not np.isfinite(values).all():
            raise ValueError(
                f"{subject} is not finite at {nm[~np.isfinite(values)][0]:.7g} nm, so it cannot be "
                "continued to complex frequencies. Keep between where it is."
            )
        with suppress(ValueError, ArithmeticError):
            wider = np.geomspace(longest, shortest, _SAMPLES)
            if np.isfinite(more := function(wider)).all():
                nm, values = wider, more
    return _fitted(nm.tobytes(), np.asarray(values, complex).tobytes(), window, subject)


@lru_cache(maxsize=64)
def _fitted(wavelengths: bytes, samples: bytes, window: Window, subject: str) -> Continuation:
    nm, values = np.frombuffer(wavelengths), np.frombuffer(samples, complex)
    k, digest = math.tau / nm, xxhash.xxh3_64_hexdigest(wavelengths + samples)

    def errors(fit: Fit) -> Real:
        return np.abs(fit.function(k.astype(complex)) - values) / np.maximum(np.abs(values), 1)

    fitted = k[::_STRIDE], values[::_STRIDE]
    if (fit := to_rounding(*fitted)) and errors(fit).max() < 1e-9:
        return Continuation(subject, digest, fit)
    fit = smoothed(*fitted)
    misfit = np.interp(math.tau / np.geomspace(*window, _SAMPLES), k, errors(fit)).max()
    return Continuation(subject, digest, fit, float(misfit), (k, values))
