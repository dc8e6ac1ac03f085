"""The site: `python -m sphinx -W docs docs/_build`. It loads nothing from the network."""

from importlib import metadata

from docutils import nodes
from latex2mathml.converter import convert

project = "dominance"
author = "The dominance developers"
release = metadata.version("dominance")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
templates_path = ["_templates"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
# Formulas are written as code hosts typeset them. A dollar sign before a digit is money.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_dmath_allow_digits = myst_dmath_allow_space = False
# Quotes in the output and in option names must stay as they would be typed.
smartquotes = False

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_inherit_docstrings = True
# Several attributes often share one description, as parameters may.
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"dominance {release}"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"


def write_formula(translator, node):
    """As MathML, which browsers typeset themselves. MathJax would come from the network."""
    is_block = isinstance(node, nodes.math_block)
    # The converter leaves no space after the name of a function.
    latex = node.astext().replace(r"\log ", r"\log\, ")
    markup = convert(latex, display="block" if is_block else "inline")
    translator.body.append(f'<div class="formula">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
