"""The manual's examples and links, and every study, work as they stand."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main
from sphstudy._kernels import accuracy
from sphstudy._kernels.axial import limits as axial
from sphstudy._kernels.planar import limits as planar
from sphstudy._kernels.quasistatic import pair
from sphstudy._kernels.sphere import limits as sphere
from sphstudy._kernels.sphere.green import limits as light
from sphstudy._methods import coupled, modes, patterns
from sphstudy._scene.particles import MOST_SHELLS

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "studies/README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("docs/internals/*")),
]
STUDIES = sorted((ROOT / "studies").glob("*.py"))
COARSER = {
    "gap_modes": ["--set=separations=7"],
    "sphere_on_mirror": ["--set=wavelengths=15"],
    "cavity_map": ["--set=step=4"],
}


def examples(page):
    pattern = r"(?<!<!-- not run -->\n)^```python\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p) and p.stem != "recipes"], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)
    plt.close("all")
    assert namespace["ss"] is ss


def test_links_lead_somewhere():
    broken = [
        (page.name, target)
        for page in PAGES
        for target in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8"))
        if not (page.parent / target).exists()
    ]
    assert not broken


def test_the_limits_are_those_of_the_source():
    page = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| (?:Up to|From) ([^|]+) \|$", page, re.MULTILINE)
    assert [[float(number) for number in row.split(";")] for row in rows] == [
        [MOST_SHELLS],
        [accuracy.SMALLEST_GAP],
        [sphere.SMALLEST_SIZE],
        [sphere.LARGEST_PERMITTIVITY],
        [sphere.LARGEST_SIZE, sphere.LARGEST_INNER_SIZE],
        [light.LARGEST_SIZE, light.LARGEST_INNER_SIZE],
        [*modes._LARGEST_SIZES],
        [sphere.LARGEST_REACH, patterns._LARGEST_REACH],
        [patterns._MOST_ORDERS],
        pytest.approx([light.smallest_gap(0), light.smallest_gap(50) / 50]),
        [axial.SMALLEST_SEPARATION],
        [axial.LARGEST_SIZES],
        [sphere.LARGEST_REACH, coupled._LONGEST_AVERAGED],
        [planar.FARTHEST],
        [axial.LARGEST_SIZE_ON_SUBSTRATE],
        [planar.FARTHEST],
        [planar.NEAREST],
        [pair.SMALLEST_SEPARATION],
    ]
    assert f"at {axial.MOST_ORDERS_ON_SUBSTRATE:,} on a substrate" in page
    assert float(re.search(r"\|Im ε\| ≤ (\S+) Re ε", page)[1]) == accuracy.MAX_LOSS_TANGENT


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.stem)
def test_studies_give_a_result_and_a_picture(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = CliRunner().invoke(main, ["run", str(study), *COARSER.get(study.stem, [])])
    assert run.exit_code == 0, run.output
    with ss.load(f"{study.stem}.nc") as result:
        assert all(np.isfinite(variable).mean() > 0.99 for variable in result.data_vars.values())
    assert plt.imread(f"{study.stem}.png").std() > 0
