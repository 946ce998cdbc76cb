"""The check values of reference/*.json, through the public interface."""

import numpy as np
import pytest
from experiments import errors, rows
from light_calls import solve, worst
from oracles import reference

import sphstudy as ss

RTOL = {"layers": 1e-11, "light": 1e-12, "pairs": 1e-11}


def computed(function, call):
    call = dict(call)
    if "neighbour" in call:
        other, radius = ss.permittivity(call.pop("neighbour")), call.pop("neighbour_radius")
        if radius == "inf":
            call["beside"] = ss.mirror(other, call.pop("separation"))
        else:
            call["beside"] = ss.neighbour(call.pop("separation"), sphere=other, radius=radius)
    result = solve(getattr(ss, function), **call)
    return result if hasattr(result, "data_vars") else {result.name: result}


@pytest.mark.filterwarnings("ignore::sphstudy.ModelWarning")
@pytest.mark.parametrize(("name", "row"), [(name, row) for name in RTOL for row in rows(name)])
def test_check_values(name, row):
    result = computed(row["function"], row["call"])
    for quantity, want in row["want"].items():
        got = result[quantity].values
        if quantity == "field":
            assert worst(got, want) < RTOL[name]
            continue
        dark = 1e-15 * ((name, quantity) == ("pairs", "radiative"))  # As good as that file is
        np.testing.assert_allclose(got.real, np.real(want), rtol=RTOL[name], atol=dark)
        np.testing.assert_allclose(got.imag, np.imag(want), rtol=RTOL[name])


@pytest.mark.parametrize("row", [*rows("substrates"), *rows("points"), *rows("patterns")])
def test_check_values_of_any_structure(row):
    """Those tables are good to 1e-10."""
    assert all(error < 1e-10 for error in errors(row).values())


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("self_field.csv", 0),
        ("fields.csv", 3),
        ("mie.csv", 12),
        ("layers.json", 20),
        ("light.json", 0),
        ("pairs.json", 1),
    ],
)
def test_the_generator_makes_a_stored_row(table, row):
    assert reference.difference(*reference.remade(table, reference.rows(table)[row])) < 1e-12


@pytest.mark.parametrize("row", rows("peers"))
def test_values_of_peers(row):
    """As good as smuthi's trapezoids, and as treams' 13 orders."""
    tolerance = {"smuthi 2.2.4": 5e-6, "treams 0.4.7": 5e-8}[row["peer"]]
    assert all(error < tolerance for error in errors(row).values())
