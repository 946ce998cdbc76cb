"""The manual as a site: `sphinx-build -W docs build/site`."""

import sys
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

import sphstudy

sys.path.insert(0, str(Path(__file__).parent))
import draw_gallery

project, release = "sphstudy", sphstudy.__version__
author = copyright = "The sphstudy developers"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode, nb_execution_in_temp = "force", True
nb_execution_timeout, nb_execution_raise_on_error = 600, True
autodoc_typehints = "none"  # The aliases would be spelt out, a screen for each solver.
default_role = "literal"

html_theme, html_title = "furo", f"sphstudy {release}"
html_math_renderer = "mathml"  # Browsers draw it themselves, so the site needs no network.


def _visit_math(translator, node):
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    formula = convert(node.astext(), display=display)
    translator.body.append(f"<p>{formula}</p>" if display == "block" else formula)
    raise nodes.SkipNode


def _escape_bars(app, what, name, obj, options, lines):
    """In a docstring |x| is a modulus, and not a substitution."""
    is_literal = False
    for number, line in enumerate(lines):
        is_literal = is_literal and (not line or line.startswith(" "))
        lines[number] = line if is_literal else line.replace("|", r"\|")
        is_literal = is_literal or line.endswith("::")


def setup(app):
    app.connect("autodoc-process-docstring", _escape_bars, priority=100)
    app.add_html_math_renderer("mathml", (_visit_math, None), (_visit_math, None))
    app.connect("builder-inited", lambda app: draw_gallery.run())
