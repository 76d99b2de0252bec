"""Sphinx builds the manual from the Markdown pages, and the API reference from the docstrings."""

from maqap_deap import __version__

project, release = "maqap-deap", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 3  # so that the links to headings work here as they do in plain Markdown
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings say what each argument takes
autodoc_preserve_defaults = True
default_role = "literal"  # the docstrings mark code with single backticks
napoleon_use_ivar = True
smartquotes = False  # quoted values in the docstrings are code, and get copied

html_title = f"{project} {release}"
html_show_copyright = False
html_theme_options = {"page_width": "1150px", "fixed_sidebar": True}
