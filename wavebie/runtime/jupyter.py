"""Whether this is a Jupyter kernel, and how to put things in the output of its cell."""

import base64
import sys
from html import escape
from importlib import import_module
from typing import Any

_AS_PROSE = "font:inherit;color:inherit;background-color:transparent;padding:0;white-space:pre-wrap"


def in_notebook() -> bool:
    """IPython is not imported to find out: a kernel has loaded it already."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def display(content: object, **options: Any) -> Any:
    """IPython's `display`. Only for a notebook."""
    return import_module("IPython.display").display(content, **options)


def verbatim(text: str) -> str:
    """HTML that shows the text as it is.

    Notebooks typeset `$...$` even in escaped HTML. JupyterLab ignores the classes that should
    prevent that, but MathJax always skips a `code` element.
    """
    return f'<code style="{_AS_PROSE}">{escape(text)}</code>'


def image(content: bytes, kind: str, words: str, width: int) -> str:
    """HTML that holds a PNG or a GIF, `width` pixels wide at most."""
    source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    return f'<img alt="{escape(words)}" width="{width}" style="max-width:100%" src="{source}">'
