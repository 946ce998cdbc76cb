"""How the waves of a source spread through the layers of a particle.

Layers are numbered as by `Particle.layer_at`, from the medium inwards. Amplitudes are those of the
waves Ψ and Ξ of `waves` in the function u/m, where m is ε for electric orders and 1 for magnetic
ones. So E = curl curl(r̂ Y u/ε) stays finite where ε is 0.

A wave that crosses a shell, either way, is multiplied by ρ = ξ(kx₂)/ξ(kx₁). Each face reflects and
transmits it, with all that lies behind the face included. Those are the generalised coefficients
of Chew, Waves and Fields in Inhomogeneous Media, section 3.5, in a scaling that cannot overflow.
They come from the `Mismatch` of `crossing`, so a faint reflection keeps its digits.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.sphere.crossing import face_of, mismatch, wronskian
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.green.waves import NEGLIGIBLE, Layer, medium
from sphstudy._kernels.sphere.response import cross
from sphstudy._kernels.sphere.table import blocks_for, empty, locate
from sphstudy._special.complexes import magnitude, reciprocal, scaled
from sphstudy._special.lanes import load
from sphstudy._special.riccati import recurrence_start, step_down


class Coefficients(NamedTuple):
    """Of a face, for a wave that arrives with amplitude 1. On [particle, kind, order]."""

    reflection: Complex
    transmission: Complex


class Waves(NamedTuple):
    """Amplitudes on [source, kind, order]. One that a layer lacks is not read."""

    regular: Complex
    outgoing: Complex


class Layers:
    """The tables of several particles, given their `response` on [particle, order] from order 1.

    Each table is made when it is first needed: the medium alone needs no more than the response.
    """

    def __init__(self, packed: Packed, orders: Records) -> None:
        self._faces, self.orders = packed.faces[:, ::-1], orders  # Face i is within layer i.
        self._is_nonlocal, self.core = bool(packed.nonlocal_core), packed.faces.shape[1]
        self.epsilon = np.vstack(
            [np.ones(len(orders)), self._faces["inner"].T]
        )  # [layer, particle]
        self._medium = medium(orders["xi_ratio"])
        self._surface = 1j * np.stack([orders["electric"], orders["magnetic"]], axis=1)

    def __getitem__(self, layer: int) -> Layer:
        return self._inside[layer] if layer else self._medium

    def spread(
        self, particle: Integer, home: int, direct: Waves, wanted: list[int]
    ) -> Iterator[tuple[int, Waves]]:
        """The waves in each `wanted` layer, less the `direct` ones, of sources in the layer `home`.

        `direct.regular` arrives at that layer's inner face, and `direct.outgoing` at its outer one.
        """

        def own(table: Complex) -> Complex:
            return table[particle, :, : direct.regular.shape[2]]

        def inner(layer: int) -> Complex:
            return own(self._inwards[layer].reflection if layer else self._surface)

        def outer(layer: int) -> Complex:
            return own(self._outwards[layer - 1].reflection)

        def across(layer: int, wave: Complex) -> Complex:
            return _pruned(own(self._passage[layer][:, None]) * wave)

        down, up = direct
        if 0 < home < self.core:  # Sum the waves that go to and fro in a shell.
            there, back = across(home, inner(home)), across(home, outer(home))
            gain = 1 / (1 - there * back)
            down, up = _pruned(gain * (down + back * up)), _pruned(gain * (up + there * down))
        if home in wanted:
            regular = outer(home) * up if home else down
            yield home, Waves(regular, inner(home) * down if home < self.core else up)
        for layer in range(home + 1, max(wanted) + 1):
            regular = _pruned(own(self._inwards[layer - 1].transmission) * down)
            down = across(layer, regular) if layer < self.core else regular
            if layer in wanted:
                yield layer, Waves(regular, inner(layer) * down if layer < self.core else down)
        for layer in range(home - 1, min(wanted) - 1, -1):
            outgoing = _pruned(own(self._outwards[layer].transmission) * up)
            up = across(layer, outgoing) if layer else outgoing
            if layer in wanted:
                yield layer, Waves(outer(layer) * up if layer else up, outgoing)

    @cached_property
    def _inside(self) -> list[Layer]:
        """All layers. Here the medium has its true scale, which the boundary conditions need."""
        index = np.sqrt(self.epsilon)
        k, sizes = np.where(index.imag < 0, -index, index), self._faces["size"].T.copy()
        layers: list[Layer] = []
        outer_ratio, outer = None, self._medium.outer
        for i, x in enumerate(sizes):
            inner_ratio, within = np.empty((2, *self.orders.shape), complex)
            _fill_ratios(k[i + 1], k[i], x, within, inner_ratio)
            layers.append(Layer(k[i], x, outer, inner_ratio, outer_ratio))
            outer_ratio, outer = within, x
        return [
            *layers,
            Layer(k[-1], 0 * outer, outer, np.empty((len(outer), 0), complex), outer_ratio),
        ]

    @cached_property
    def _passage(self) -> dict[int, Complex]:
        """ρ of each shell, on [particle, order]."""
        tables = {}
        for i, (k, inner, outer, inner_ratio, outer_ratio) in enumerate(self._inside[1:-1], 1):
            assert outer_ratio is not None
            tables[i] = np.empty_like(inner_ratio)
            _fill_passage(np.exp(1j * k * (outer - inner)), inner_ratio, outer_ratio, tables[i])
        return tables

    @cached_property
    def _inwards(self) -> dict[int, Coefficients]:
        """Of each face, for a wave from outside."""
        last = self.core - 1
        tables = {last: self._nonlocal_core() if self._is_nonlocal else self._cross(last, True)}
        for i in range(last - 1, -1, -1):
            tables[i] = self._cross(i, True, tables[i + 1])
        return tables

    @cached_property
    def _outwards(self) -> dict[int, Coefficients]:
        """Of each face, for a wave from inside."""
        tables = {0: self._cross(0, False)}
        for i in range(1, self.core - self._is_nonlocal):
            tables[i] = self._cross(i, False, tables[i - 1])
        return tables

    def _cross(self, i: int, inwards: bool, behind: Coefficients | None = None) -> Coefficients:
        """Those of face `i`, from those of the next face that the transmitted wave meets."""
        result = Coefficients(np.zeros_like(self._surface), np.empty_like(self._surface))
        if behind:
            passage = _pruned(self._passage[i + inwards] ** 2)
            np.multiply(passage[:, None], behind.reflection, out=result.reflection)
        within, beyond = self._inside[i + 1].outer_ratio, self._inside[i].inner_ratio
        assert within is not None
        _fill_coefficients(self._faces[:, i].copy(), within, beyond, inwards, *result)
        if i == 0:  # The medium's own scale
            result.transmission[:] *= -1j * self.orders["xi_phase"][:, None]
        return result

    def _nonlocal_core(self) -> Coefficients:
        """Its reflection comes from the code that has its boundary conditions."""
        faces, reflection = self._faces[:, ::-1].copy(), np.empty_like(self._surface)
        faces["s_start"][:, 1] = 1j * self._inside[-2].k * faces["size"][:, 0]  # ξ, and never χ
        _reflect_from_core(faces, empty(reflection.shape[2]), reflection)
        return Coefficients(reflection, np.full_like(reflection, np.nan))


def _pruned(wave: Complex) -> Complex:
    """`wave`, with what is negligible set to 0 in place."""
    parts = wave.view(float)
    parts[abs(parts) < NEGLIGIBLE] = 0
    return wave


@borrowing
def _fill_ratios(
    k_in: Complex, k_out: Complex, x: Real, outer_ratio: Complex, inner_ratio: Complex
) -> None:
    """Set the `outer_ratio` of the layer within a face, and the `inner_ratio` of that beyond."""
    for i in range(len(x)):
        z_in, z_out = scaled(k_in[i], x[i]), scaled(k_out[i], x[i])
        s_in, s_out = 1j * z_in, 1j * z_out
        for n in range(outer_ratio.shape[1]):
            up, down = (2.0 * n + 1) - s_in, reciprocal((2.0 * n + 1) - s_out)
            outer_ratio[i, n], inner_ratio[i, n] = (
                complex(up.real / x[i], up.imag / x[i]),
                scaled(down, x[i]),
            )
            s_in, s_out = z_in * z_in * reciprocal(up), z_out * z_out * down


@borrowing
def _fill_passage(
    start: Complex, inner_ratio: Complex, outer_ratio: Complex, passage: Complex
) -> None:
    for i in range(len(start)):
        ratio = start[i]
        for n in range(inner_ratio.shape[1]):
            passage[i, n] = ratio = (
                ratio * (outer_ratio[i, n] * inner_ratio[i, n])
                if magnitude(ratio) > NEGLIGIBLE
                else 0j
            )


@borrowing
def _fill_coefficients(
    faces: Records,
    outer_ratio: Complex,
    inner_ratio: Complex,
    inwards: bool,
    reflection: Complex,
    transmission: Complex,
) -> None:
    """`reflection` comes in holding what returns to the face of a wave that has crossed it.

    On a face at x, Ψ is x/W times its amplitude, which leads to the t of `crossing` and back.
    """
    n_max, steps = outer_ratio.shape[1], 0
    for i in range(len(outer_ratio)):
        face, x = face_of(faces[i]), faces[i].size
        z2_in, z2_out = scaled(face.inner, x * x), scaled(face.outer, x * x)
        step, u_in, u_out, change = scaled(face.contrast, x * x), 0j, 0j, 0j
        for n in range(max(recurrence_start(n_max, z2_in), recurrence_start(n_max, z2_out)), 0, -1):
            order, steps = float(n), pace(steps, 1)
            u_in, u_out, change = step_down(order, z2_in, z2_out, step, u_in, u_out, change)
            if n > n_max:
                continue
            s_in = scaled(face.inner, x) * reciprocal(outer_ratio[i, n - 1])
            s_out = scaled(face.outer, x) * inner_ratio[i, n - 1]
            w_in = wronskian(order, z2_in, u_in, s_in)
            within = scaled(w_in, -1 / x)
            beyond = scaled(reciprocal(wronskian(order, z2_out, u_out, s_out)), -x)
            ahead, here = (within, beyond) if inwards else (beyond, within)
            for kind in range(2):
                m = mismatch(order, kind == 1, face, u_in, u_out, change, s_in, s_out)
                growing, fading = (m.pp, m.xx) if inwards else (m.xx, m.pp)
                t = reflection[i, kind, n - 1] * ahead
                inverse = reciprocal(m.px - t * fading)
                weight = 1 + 0j if kind else face.outer if inwards else face.inner
                reflection[i, kind, n - 1] = (growing - t * m.xp) * inverse * here
                transmission[i, kind, n - 1] = weight * w_in * inverse


@borrowing
def _reflect_from_core(faces: Records, table: Records, reflection: Complex) -> None:
    n_max = reflection.shape[2]
    for i in range(len(faces)):
        cross(faces[i], 0, n_max, range(blocks_for(n_max)), table, None)
        x = faces[i, 0].size
        z2 = scaled(faces[i, 0].outer, x * x)
        for n in range(1, n_max + 1):
            block, j = table[locate(n)[0]], locate(n)[1]
            w = wronskian(float(n), z2, load(block.outer.u, j), load(block.outer.s, j))
            scale = scaled(reciprocal(w), -x)
            reflection[i, 0, n - 1] = load(block.regular.electric.t, j) * scale
            reflection[i, 1, n - 1] = load(block.regular.magnetic.t, j) * scale
