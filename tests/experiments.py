"""Calls from the rows of the reference tables on substrates, points and patterns."""

import json
from pathlib import Path

import numpy as np

import sphstudy as ss


def rows(name):
    text = (Path(__file__).parent / "reference" / f"{name}.json").read_text("utf-8")
    return json.loads(text, object_hook=lambda d: complex(d["re"], d["im"]) if "re" in d else d)


def _layers(core, shells, thicknesses):
    body = ss.permittivity(core)
    for shell, thickness in zip(shells, thicknesses, strict=True):
        body = ss.coated(body, ss.permittivity(shell), thickness)
    return body


def arguments(function, call):
    given = dict(call)
    given["medium"] = ss.permittivity(given["medium"])
    if given["sphere"] is not None:
        given["sphere"] = _layers(
            given["sphere"], given.pop("shell", []), given.pop("thickness", [])
        )
    if "substrate" in given:
        films = given.pop("substrate_shell"), given.pop("substrate_thickness")
        given["beside"] = ss.substrate(
            _layers(given.pop("substrate"), *films), given.pop("separation", 0)
        )
    if "neighbour" in given:
        sphere, radius = ss.permittivity(given.pop("neighbour")), given.pop("neighbour_radius")
        given["beside"] = ss.neighbour(given.pop("separation"), sphere=sphere, radius=radius)
    if "position" in given:
        given["position"] = ss.point(*given["position"])
    if "incidence" in given:
        given["source"] = ss.plane_wave(given.pop("incidence"), ["p", "s"])
    elif function == "far_field":
        given["source"] = list("xyz") if "position" in given else ["perpendicular", "parallel"]
    if "numerical_aperture" in given:
        given["collect"] = ss.objective(given.pop("numerical_aperture"), ["above", "below"])
    return given


def errors(row, **more):
    """The relative error of each variable. Fields and tensors are judged by their norm."""
    result = getattr(ss, row["function"])(**arguments(row["function"], row["call"]), **more)
    found = {}
    for name, want in row["want"].items():
        got, want = result if name in ("field", "green") else result[name], np.array(want)
        sources = [dim for dim in ("orientation", "source", "polarisation") if dim in got.dims]
        scale = abs(want) + 1e-3 * (name == "frequency_shift")
        if name in ("field", "green"):
            scale = np.linalg.norm(want, axis=0 if name == "field" else None)
        found[name] = (abs(got.transpose(..., *sources).values - want) / (scale + 1e-300)).max()
    return found
