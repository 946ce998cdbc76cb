"""Draw the pictures of the recipes and the README again: `python docs/draw_recipes.py`."""

import contextlib
import re
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent
BLOCK = r"^```python\n(.*?)^```\n(?:\n!\[[^]]*\]\(([^)]+)\))?"


def run(folder: Path = DOCS, page: Path = DOCS / "recipes.md") -> dict:
    """Run the page, save each picture under `folder`, and return the page's variables."""
    variables: dict = {}
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for code, picture in re.findall(BLOCK, text, re.DOTALL | re.MULTILINE):
            exec(compile(code, page.name, "exec"), variables)
            if picture:
                (folder / picture).parent.mkdir(exist_ok=True)
                plt.gcf().set_size_inches(6.4, 4)
                plt.savefig(folder / picture, dpi=100)
            plt.close("all")
    return variables


if __name__ == "__main__":
    run()
    run(DOCS.parent, DOCS.parent / "README.md")
