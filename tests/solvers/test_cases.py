"""Any structure with any source and measurement; the default model; the remedies for the rest."""

import inspect
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import sphstudy as ss
from sphstudy._methods.cases import table

METAL = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6}
LAYERED, NONLOCAL = ss.coated("gold", "silica", 1), ss.hydrodynamic("gold", **METAL)
PAIR, MIRROR = ss.neighbour(2), ss.mirror("gold", 2)
POINT = {"x": 1, "y": 2, "z": -7}

PARTICLES = ["gold", LAYERED, ss.coated(NONLOCAL, "silica", 1)]
BODIES = [None, PAIR, ss.substrate(ss.coated("gold", "silica", 3), 2)]
PLACES = [{"distance": 1}, {"position": ss.point(5, 1, -4)}]
OBJECTIVE = {"collect": ss.objective(0.8)}
OF_A_DIPOLE = [
    ("decay_rate", {}),
    ("emission", OBJECTIVE | {"dipole": "magnetic"}),
    ("field", POINT | {"source": "y", "quantity": "H"}),
    ("green", POINT),
    ("far_field", {"theta": 120, "source": "x"}),
]
OF_A_WAVE = [
    ("cross_sections", OBJECTIVE),
    ("enhancement", {"distance": 0.5}),
    ("field", POINT),
    ("far_field", {"theta": 120}),
]


def call(solver, changes, **more):
    arguments = {"wavelength": 633, "radius": 4, "distance": 1, "sphere": "gold"} | changes | more
    return getattr(ss, solver)(**arguments, **POINT if "source" in arguments else {})


def is_finite(result):
    values = result.data_vars.values() if hasattr(result, "data_vars") else [result]
    return all(np.isfinite(each).all() for each in values)


def test_the_manual_has_the_table_of_cases():
    assert table() in (Path(__file__).parents[2] / "docs" / "models.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("sphere", "beside"), [*product(PARTICLES, BODIES), (None, ss.substrate("gold"))], ids=repr
)
def test_the_full_wave_has_no_gap(sphere, beside):
    structure = {"sphere": sphere, "radius": sphere and 4, "beside": beside, "wavelength": 633}
    calls = [(solver, own | place) for (solver, own), place in product(OF_A_DIPOLE, PLACES)]
    if sphere is not None:
        calls += [(solver, own | {"source": ss.plane_wave(40, "s")}) for solver, own in OF_A_WAVE]
    for solver, own in calls:
        named = {"model": "mie"} if solver == "decay_rate" else {}
        result = getattr(ss, solver)(**structure, **own, **named, rtol=1e-3, chunks=None)
        assert result["model"] == "mie"
        assert is_finite(result), (solver, own)


@pytest.mark.parametrize(
    ("changes", "solvers"),
    [
        ({}, "decay_rate emission self_field"),
        ({"sphere": ss.coated(NONLOCAL, "silica", 1)}, "decay_rate emission self_field"),
        ({"beside": PAIR}, "decay_rate emission self_field"),
        ({"beside": ss.substrate("gold", 2)}, "decay_rate self_field"),
        ({"beside": PAIR, "sphere": LAYERED}, ""),
        ({"beside": ss.substrate(LAYERED, 2)}, ""),
    ],
)
def test_what_the_quasistatic_model_takes(changes, solvers):
    for solver in ("decay_rate", "emission", "self_field"):
        named = {} if solver == "self_field" else {"model": "quasistatic"}
        if solver in solvers.split():
            assert is_finite(call(solver, changes, **named, chunks=None))
        else:
            with pytest.raises(ValueError, match="nearest case"):
                call(solver, changes, **named)


def test_the_quasistatic_model_turns_with_the_emitter():
    on_axis = call("emission", {"model": "quasistatic"}, orientation=[0, 90, 90]).to_dataarray()
    place = {"model": "quasistatic", "distance": None, "position": ss.point(x=5)}
    np.testing.assert_allclose(call("emission", place).to_dataarray(), on_axis, rtol=1e-13)
    fields = call("field", {"source": ["x", "y"], "model": ["quasistatic", "mie"]}, wavelength=1900)
    static, full = (fields.sel(model=model) for model in ("quasistatic", "mie"))
    assert abs(static - full).max() < 0.01 * abs(full).max()


@pytest.mark.parametrize(
    ("function", "meant"),
    [
        (lambda: ss.plane_wave(polarization="s"), "'polarisation'"),
        (lambda: ss.plane_wave(0, "unpolarized"), "'unpolarised'"),
        (lambda: ss.neighbor, "'neighbour'"),
        (lambda: ss.cross_sections(polarization="s"), "ss.plane_wave"),
    ],
)
def test_another_spelling_gets_ours(function, meant):
    with pytest.raises((TypeError, ValueError, AttributeError), match=meant):
        function()


@pytest.mark.parametrize("solver", ["emission", "field", "green", "far_field", "cross_sections"])
def test_help_opens_with_a_short_signature(solver):
    assert len(str(inspect.signature(getattr(ss, solver)))) < 400


@pytest.mark.filterwarnings("ignore::sphstudy.ModelWarning")
@pytest.mark.parametrize(
    ("solver", "changes", "model"),
    [
        ("decay_rate", {}, "quasistatic"),
        ("decay_rate", {"dipole": "electric"}, "quasistatic"),
        ("decay_rate", {"dipole": ["electric", "magnetic"]}, "mie"),
        ("decay_rate", {"distance": None, "position": 5}, "mie"),
        ("decay_rate", {"beside": MIRROR}, "quasistatic"),
        ("decay_rate", {"beside": MIRROR, "distance": None, "position": 5}, "quasistatic"),
        ("decay_rate", {"beside": MIRROR, "sphere": LAYERED}, "mie"),
        ("decay_rate", {"beside": ss.mirror("silica", 0.5)}, "mie"),
        ("decay_rate", {"beside": ss.mirror("silica", 0)}, "mie"),
        ("decay_rate", {"beside": ss.substrate("gold", 2)}, "mie"),
        ("decay_rate", {"orientation": "z"}, "mie"),
        ("emission", {"beside": MIRROR}, "mie"),
        ("emission", {"collect": ss.objective(0.5)}, "mie"),
        ("field", {"source": "parallel"}, "quasistatic"),
        ("field", {"source": "parallel", "quantity": "E"}, "mie"),
        ("field", {"source": "parallel", "beside": MIRROR}, "mie"),
        ("emission", {"beside": PAIR}, "mie"),
        ("emission", {"sphere": ss.coated("gold", "silica", 0)}, "mie"),
        ("emission", {"sphere": ss.size_corrected("gold", **METAL)}, "mie"),
        ("field", {"source": ["charge", "parallel"]}, "quasistatic"),
        ("field", {"source": "parallel", "sphere": LAYERED}, "mie"),
        (
            "field",
            {"source": "charge", "sphere": ss.size_corrected("gold", **METAL)},
            "quasistatic",
        ),
    ],
)
def test_the_model_if_none_is_named(solver, changes, model):
    assert call(solver, changes)["model"] == model


@pytest.mark.parametrize(
    ("solver", "changes", "advice", "followed"),
    [
        ("emission", {"dipole": "magnetic", "model": "quasistatic"}, "use model='mie'",
         ("emission", {"model": "mie"})),
        ("emission", {"beside": MIRROR, "model": "quasistatic"}, "use model='mie'",
         ("emission", {"model": "mie"})),
        ("field", {"source": "charge", "beside": PAIR}, "source='perpendicular'",
         ("field", {"source": "perpendicular", "model": "mie"})),
        ("self_field", {"beside": PAIR, "sphere": LAYERED}, "use ss.emission with model='mie'",
         ("emission", {"model": "mie"})),
        ("potential", {"source": "parallel", "sphere": LAYERED}, "use ss.field with model='mie'",
         ("field", {"model": "mie"})),
        ("field", {"source": "charge", "model": "mie"}, "use model='quasistatic'",
         ("field", {"model": "quasistatic"})),
    ],
)  # fmt: skip
def test_the_nearest_case_is_one_that_we_have(solver, changes, advice, followed):
    with pytest.raises(ValueError, match=re.escape(advice)):
        call(solver, changes)
    assert call(followed[0], changes | followed[1])["model"] == followed[1]["model"]
