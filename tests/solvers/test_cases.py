"""The manual's table of cases and models, walked through; and the remedies for what we lack."""

import re
from pathlib import Path

import numpy as np
import pytest

import sphstudy as ss

PAGE = Path(__file__).parents[2] / "docs" / "models.md"
METAL = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6}
LAYERED, NONLOCAL = ss.coated("gold", "silica", 1), ss.hydrodynamic("gold", **METAL)
PAIR, MIRROR = ss.neighbour(2), ss.mirror("gold", 2)
POINT = {"x": 1, "y": 2, "z": 7}

#: The calls that stand for each row of the table.
ROWS = {
    "Outside a bare sphere": [{}],
    "Outside a layered or nonlocal sphere": [
        {"sphere": LAYERED},
        {"sphere": NONLOCAL},
        {"sphere": ss.coated(ss.feibelman("gold", d_perp=0.1j), "silica", 1)},
    ],
    "Inside the particle, or magnetic": [
        {"sphere": LAYERED, "distance": None, "position": 4.5},
        {"dipole": "magnetic"},
    ],
    "Between two bare spheres": [{"beside": PAIR}],
    "Between layered or nonlocal spheres": [
        {"beside": PAIR, "sphere": LAYERED},
        {"beside": ss.neighbour(2, sphere=NONLOCAL)},
    ],
    "Between a bare sphere and a mirror": [{"beside": MIRROR}],
    "A charge near a bare sphere": [{"source": "charge"}],
    "A dipole near a bare sphere": [{"source": "parallel"}],
    "A dipole outside a layered sphere": [{"source": "parallel", "sphere": LAYERED}],
    "A plane wave on a bare or layered sphere": [
        {"source": "plane_wave", "distance": None},
        {"source": "plane_wave", "distance": None, "sphere": LAYERED},
    ],
    "A plane wave on a nonlocal sphere": [
        {"source": "plane_wave", "distance": None, "sphere": NONLOCAL}
    ],
}


def table():
    """For each row, the solvers that it lists for each model."""
    rows = re.findall(r"^\| ([^|]+) \| ([^|]+) \| ([^|]+) \|$", PAGE.read_text("utf-8"), re.M)
    return {
        case: {"quasistatic": re.findall(r"`(\w+)`", left), "mie": re.findall(r"`(\w+)`", right)}
        for case, left, right in rows
        if case in ROWS
    }


def solvers_for(changes):
    if "source" not in changes:
        return ["decay_rate", "emission"] + ["self_field"] * changes.keys().isdisjoint(
            ["position", "dipole"]
        )
    is_wave = changes["source"] == "plane_wave"
    return ["field", *(["cross_sections", "enhancement"] if is_wave else ["potential"])]


def call(solver, changes, **more):
    arguments = {"wavelength": 633, "radius": 4, "distance": 1, "sphere": "gold"} | changes | more
    if solver in ("cross_sections", "enhancement"):
        del arguments["source"], arguments["distance"]
    return getattr(ss, solver)(**arguments, **POINT if "source" in arguments else {})


@pytest.mark.parametrize("case", ROWS)
def test_the_table_says_what_works(case):
    listed = table()[case]
    for changes in ROWS[case]:
        for solver in solvers_for(changes):
            models = [model for model in listed if solver in listed[model]]
            for model in listed if solver in ("decay_rate", "emission", "field") else [None]:
                named = {} if model is None else {"model": model}
                if not (model in models or (model is None and models)):
                    with pytest.raises(ValueError, match="nearest case"):
                        call(solver, changes, **named)
                    continue
                result = call(solver, changes, **named, chunks=None)
                assert result["model"] == (model or models[0])
                assert np.isfinite(getattr(result, "to_dataarray", result.copy)()).all()


@pytest.mark.filterwarnings("ignore::sphstudy.ModelWarning")
@pytest.mark.parametrize(
    ("solver", "changes", "model"),
    [
        ("decay_rate", {}, "quasistatic"),
        ("decay_rate", {"dipole": "electric"}, "quasistatic"),
        ("decay_rate", {"dipole": ["electric", "magnetic"]}, "mie"),
        ("decay_rate", {"distance": None, "position": 5}, "mie"),
        ("decay_rate", {"beside": MIRROR}, "quasistatic"),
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
        ("emission", {"beside": MIRROR}, "use ss.decay_rate with model='quasistatic'",
         ("decay_rate", {"model": "quasistatic"})),
        ("decay_rate", {"beside": PAIR, "dipole": "magnetic"}, "use dipole='electric'",
         ("decay_rate", {"dipole": "electric", "model": "mie"})),
        ("self_field", {"beside": PAIR, "sphere": LAYERED}, "use ss.emission with model='mie'",
         ("emission", {"model": "mie"})),
        ("potential", {"source": "parallel", "sphere": LAYERED}, "use ss.field with model='mie'",
         ("field", {"model": "mie"})),
        ("field", {"source": "charge", "model": "mie"}, "use model='quasistatic'",
         ("field", {"model": "quasistatic"})),
        ("field", {"source": "parallel", "sphere": NONLOCAL}, "the metal as a plain material",
         ("field", {"sphere": "gold", "model": "mie"})),
    ],
)  # fmt: skip
def test_the_nearest_case_is_one_that_we_have(solver, changes, advice, followed):
    with pytest.raises(ValueError, match=re.escape(advice)):
        call(solver, changes)
    assert call(followed[0], changes | followed[1])["model"] == followed[1]["model"]
