"""Showing results as tables: in a notebook, and through libraries that may not be installed."""

from __future__ import annotations

import html
import importlib
from types import ModuleType
from typing import Callable, Mapping, Sequence, TypeVar

Item = TypeVar("Item")

SHOWN_ROWS = 30
SHOWN_CHARACTERS = 300


def optional_module(name: str) -> ModuleType:
    """Import a module, or say how to install it."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = name.partition(".")[0]
        raise ModuleNotFoundError(f"this needs {package}: pip install {package}") from error


def html_table(
    columns: Sequence[str],
    items: Sequence[Item],
    cells_of: Callable[[Item], Mapping[str, object]],
    noun: str,
    notes: Sequence[str] = (),
) -> str:
    """A table of the first items, with their number and any notes below it."""
    rows = ["".join(f"<th>{_cell(name)}</th>" for name in columns)]
    for cells in map(cells_of, items[:SHOWN_ROWS]):
        rows.append("".join(f"<td>{_cell(cells.get(name))}</td>" for name in columns))
    count = f"{len(items):,} {noun}{'' if len(items) == 1 else 's'}"
    if len(items) > SHOWN_ROWS:
        count = f"The first {SHOWN_ROWS} of {count}"
    table = "".join(f"<tr>{row}</tr>" for row in rows)
    footer = "".join(f"<p>{html.escape(line)}</p>" for line in (count, *notes))
    # These classes keep a notebook from reading text between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{table}</table>{footer}</div>'


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    return html.escape(text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "…")
