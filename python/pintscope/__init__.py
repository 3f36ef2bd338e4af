"""Will Parareal or MGRIT converge with your Runge-Kutta schemes, how fast, and what should change?

Each command of `pintscope` is a function. Its keywords are the flags, and the attributes of its result are the JSON fields.

    r = pintscope.bound(fine=(A, b), spectrum=K, mass=M, dt=1e-3, steps=1024, k=[4, 8])
    r.results[0].verdict, r.summary, r.link
"""

import json
import warnings
from collections.abc import Callable
from inspect import Parameter, Signature
from pathlib import Path as File
from typing import Any

from . import _native
from ._arguments import TYPES, Path, analysis
from ._result import Record, Result

__all__ = ["PintscopeWarning", "Record", "Result", "advise", "bound", "catalogue", "design", "figure", "scheme", "simulate", "spectrum"]

#: The keywords that are no fields of a study, in the form of those that are.
OTHERS = [
    ("link", "Text", "", "Start from a permalink; other keywords change it", True),
    ("study", "Equation", "", "Start from a saved study", True),
    ("export", "Text", "", "Return this text in place of a result: latex, markdown, pymgrit, xbraid, xbraid-program or scipy", True),
]


class PintscopeWarning(UserWarning):
    """A probable mistake in the input, or a keyword that had no effect."""


def _command(name: str, subject: str | None = None) -> Callable[..., Any]:
    """`subject` is the keyword that may come first without its name."""
    about, fields = _native.describe(name)
    listed = [(key.replace("-", "_"), *rest) for key, *rest, is_used in [*fields, *OTHERS] if is_used or key == subject]
    listed.sort(key=lambda field: field[0] != subject)

    def run(*first: Any, export: str | None = None, **keywords: Any) -> Result | str:
        if len(first) > (subject is not None and subject not in keywords):
            raise TypeError(f"{name}() takes its arguments by keyword" + (f", except for one {subject}" if subject else ""))
        study = analysis(name, keywords | dict(zip([subject or ""], first)))
        text, meets_requirement, cautions = study.run(export)
        for caution in cautions:
            warnings.warn(caution, PintscopeWarning, stacklevel=2)
        return text if export else Result(json.loads(text) | {"meets_requirement": meets_requirement}, study, name)

    parameters = [
        Parameter(
            key, Parameter.POSITIONAL_OR_KEYWORD if key == subject else Parameter.KEYWORD_ONLY, default=None, annotation=TYPES[kind] | None
        )
        for key, kind, *_ in listed
    ]
    lines = [f"{key}\n    {text}{f' [default: {default}]' if default else ''}" for key, _, default, text in listed]
    run.__name__ = run.__qualname__ = name
    run.__doc__ = "\n".join([f"{about}.", "", "Parameters", "----------", *lines])
    run.__dict__["__signature__"] = Signature(parameters, return_annotation=Result | str)
    return run


scheme = _command("scheme", "fine")
spectrum = _command("spectrum", "spectrum")
bound = _command("bound")
simulate = _command("simulate")
advise = _command("advise")
design = _command("design")


def figure(
    output: Path, chart: str = "", *, width: float = 85, dpi: float = 300, title: bool = True, grey: bool = False, **keywords: Any
) -> None:
    """Writes a chart of the study's `view`, like `Result.save_figure`. The other keywords are those of `bound`."""
    File(output).write_bytes(analysis("bound", keywords).figure(str(output), None, chart, (width, dpi, title, grey)))


def catalogue(words: str = "") -> Record:
    """The built-in schemes that match every word, such as "L-stable order 3"."""
    return Record(json.loads(_native.catalogue(words)))
