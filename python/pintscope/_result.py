"""The JSON of the command line, as objects."""

import html
import math
from pathlib import Path as File
from typing import Any

import numpy as np

from ._arguments import Path
from ._native import Analysis

#: The fields whose [re, im] pairs are complex numbers.
COMPLEX = ("eigenvalues", "argmax_z")
#: The view whose charts belong to each command.
VIEWS = {"scheme": "schemes", "spectrum": "plane", "bound": "convergence", "simulate": "simulate", "advise": "advice", "design": "advice"}


def converted(value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    if isinstance(value, list):
        items = [converted(item) for item in value]
        is_numeric = items and all(isinstance(item, int | float | np.ndarray) for item in items)
        return np.array(items) if is_numeric and len({np.shape(item) for item in items}) == 1 else items
    return {"inf": math.inf, "-inf": -math.inf}.get(value, value) if isinstance(value, str) else value


class Record:
    """A JSON object, with its fields as attributes. `vars` gives them as a dictionary."""

    def __init__(self, fields: dict[str, Any]) -> None:
        for name, value in fields.items():
            value = converted(value)
            if name in COMPLEX and isinstance(value, np.ndarray):
                value = value.astype(float).view(complex)[..., 0][()]
            setattr(self, name, value)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this result has no field {name!r}: it has {', '.join(vars(self))}")

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{name}={value!r}' for name, value in vars(self).items() if name != 'link')})"


def table(caption: str, headings: list[str], rows: list[list[str]]) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return f"<table><caption>{html.escape(caption)}</caption>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"


class Result(Record):
    """What a command has found. It prints as text, and a notebook shows its verdict, tables and chart."""

    __slots__ = ("_analysis", "_command")

    def __init__(self, fields: dict[str, Any], analysis: Analysis, command: str) -> None:
        super().__init__(fields)
        self._analysis, self._command = analysis, command

    def __repr__(self) -> str:
        return self._analysis.shown()[0]

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the fields alone."""
        return Record, ({},), vars(self)

    def _repr_html_(self) -> str:
        _, tables, chart = self._analysis.shown()
        if chart is None:
            try:
                chart = self._analysis.figure("chart.svg", VIEWS[self._command], "", (130, 300, True, False)).decode()
            except ValueError:
                chart = ""
        lines = [f"<p><b>{html.escape(self.summary)}</b></p>", *(f"<p>Warning: {html.escape(text)}</p>" for text in self.warnings)]
        return "".join([*lines, *(table(*cells) for cells in tables), chart[max(chart.find("<svg"), 0) :]])

    def save_figure(
        self,
        path: Path,
        chart: str = "",
        *,
        view: str | None = None,
        width: float = 85,
        dpi: float = 300,
        title: bool = True,
        grey: bool = False,
    ) -> None:
        """Writes a chart as .pdf, .svg, .png, .tex for pgfplots, or .csv. The width is in mm. An unknown chart lists the others."""
        File(path).write_bytes(self._analysis.figure(str(path), view or VIEWS[self._command], chart, (width, dpi, title, grey)))
