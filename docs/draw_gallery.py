"""Run the studies, and write a page for each into docs/gallery. The site's build calls this."""

import ast
import contextlib
import re
import shutil
import tempfile
from pathlib import Path

import matplotlib
from click.testing import CliRunner

from sphstudy._cli import main

DOCS = Path(__file__).resolve().parent
GALLERY = DOCS / "gallery"
STUDIES = DOCS.parent / "studies"


def _draw(study: Path, picture: Path) -> None:
    """Draw the study's picture, unless that is newer than the study and the package."""
    sources = [study, *(DOCS.parent / "sphstudy").rglob("*.py")]
    if picture.exists() and picture.stat().st_mtime > max(p.stat().st_mtime for p in sources):
        return
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        run = CliRunner().invoke(main, ["run", str(study)])
        if run.exit_code:
            raise RuntimeError(f"{study.name} failed:\n{run.output}")
        shutil.move(picture.name, picture)


def _groups() -> dict[str, list[Path]]:
    """The studies under each heading of their README, and then any that it leaves out."""
    groups = {}
    for section in (STUDIES / "README.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        names = re.findall(r"\]\((\w+\.py)\)", section)
        groups[section.partition("\n")[0]] = [STUDIES / name for name in names]
    rest = sorted(set(STUDIES.glob("*.py")).difference(*groups.values()))
    return groups | ({"More": rest} if rest else {})


def _write_page(study: Path) -> list[str]:
    """Write the study's page, and give its entry in the index."""
    _draw(study, GALLERY / f"{study.stem}.png")
    source = study.read_text(encoding="utf-8")
    summary = " ".join(ast.get_docstring(ast.parse(source)).split("\n\n")[0].split())
    picture = f"![{study.stem}]({study.stem}.png)"
    page = [f"# {study.name}", summary, picture, f"```python\n{source}```\n"]
    (GALLERY / f"{study.stem}.md").write_text("\n\n".join(page), encoding="utf-8")
    return [f"**[{study.name}]({study.stem}.md)**: {summary}", picture]


def run() -> None:
    matplotlib.use("Agg")
    GALLERY.mkdir(exist_ok=True)
    index = ["# Gallery", "Each study runs with `sphstudy run studies/NAME.py`."]
    pages = {"index"}
    for heading, studies in _groups().items():
        index += [f"## {heading}", *(part for study in studies for part in _write_page(study))]
        index.append("\n".join(["```{toctree}", ":hidden:", *(s.stem for s in studies), "```\n"]))
        pages |= {study.stem for study in studies}
    (GALLERY / "index.md").write_text("\n\n".join(index), encoding="utf-8")
    for page in GALLERY.glob("*.md"):
        if page.stem not in pages:  # Its study is gone, and Sphinx would warn of it.
            page.unlink()
