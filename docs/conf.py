"""Builds the manual as a site that needs no network: sphinx-build -W docs site"""

from pathlib import Path

from sphinx.application import Sphinx

import intrada

project = "Intrada"
author = copyright = "Intrada contributors"
release = intrada.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
myst_dmath_double_inline = True
# With this package, \_ in \text is an underscore, as it is in LaTeX.
mathjax3_config = {
    "loader": {"load": ["[tex]/textmacros"]},
    "tex": {"packages": {"[+]": ["textmacros"]}},
}
highlight_language = "none"
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_rtype = False
napoleon_use_ivar = True
html_theme = "furo"
html_title = f"Intrada {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False

# The navigation is kept out of the pages, so that they stay plain Markdown. A name may be a
# pattern, and a page that is named nowhere goes last.
NAVIGATION = {
    "Running it": ["reproduction", "api", "report", "what-if", "price-taking", "cluster"],
    "Tutorials": ["tutorials/risk-aversion", "tutorials/germany-2030", "tutorials/*"],
    "The model": ["model", "scenarios", "data", "outlook", "entsoe"],
    "How it is solved": ["algorithms", "method", "unit-solver", "benders"],
    "How good it is": ["validation", "paper-claims", "benchmarks"],
    "Reference": [
        "settings",
        "formats",
        "exchange",
        "results",
        "reference",
        "architecture",
        "**/*",
    ],
}


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    if page != "index":
        return
    docs, placed = Path(app.srcdir), {"index.md"}
    for caption, patterns in NAVIGATION.items():
        found = (path for pattern in patterns for path in sorted(docs.glob(f"{pattern}.md")))
        names = dict.fromkeys(path.relative_to(docs).as_posix() for path in found)
        listed = "\n".join(name for name in names if name not in placed)
        placed |= names.keys()
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{listed}\n```\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_navigation)
