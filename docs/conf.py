"""Sphinx settings. The build needs no network."""

import os
import sys
from importlib.metadata import version as installed_version
from pathlib import Path

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import exclude_patterns, extensions

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = html_title = "astropy-earthrot"
author = "The astropy-earthrot developers"
copyright = f"2026, {author}"
release = version = installed_version(project)

extensions = [*extensions, "paper"]
exclude_patterns = [*exclude_patterns, "_generated"]
if not os.environ.get("EARTHROT_DOCS_ONLINE"):
    intersphinx_mapping = {}  # Links to other projects need their inventories.

automodapi_inheritance_diagram = False
html_theme = "pydata_sphinx_theme"
html_theme_options = {"navbar_center": [], "show_toc_level": 2}
html_sidebars = {"**": ["contents.html"]}
html_favicon = html_logo = None
html_static_path = []
templates_path = ["_templates"]

# Users do not call the two classes, and autodoc takes the arguments of merge for self.
SIGNATURES = {"EOP": "", "FrameRotation": "", "merge": "(*eops)"}


def signature(app, what, name, *rest):
    shown = SIGNATURES.get(name.rpartition(".")[2])
    return None if shown is None else (shown, None)


def setup(app):
    app.connect("autodoc-process-signature", signature)
