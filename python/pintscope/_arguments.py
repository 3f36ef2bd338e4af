"""Python's values, as the texts and files that the command line takes."""

import io
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._native import Analysis, describe

Path = str | os.PathLike[str]

#: What each kind of field takes. A scheme or a matrix may also be an object of nodepy, qmat, SciPy or PETSc.
TYPES: dict[str, Any] = {
    "Scheme": Path | tuple[ArrayLike, ...] | object,
    "Data": Path | np.ndarray | object,
    "Equation": Path,
    "Number": float | str,
    "Whole": int | str,
    "List": str | float | Sequence[str | float | Sequence[int]],
    "Factors": int | str | Sequence[int],
    "Text": str,
}
KINDS = {key: kind for key, kind, *_ in describe("bound")[1]} | {"link": "Text", "study": "Text"}


def is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def nested(value: Any) -> str:
    """Fractions and SymPy's numbers stay exact."""
    if is_sequence(value):
        return f"[{', '.join(map(nested, value))}]"
    return repr(float(value)) if isinstance(value, float | np.floating) else str(value)


def tableau(key: str, scheme: Any) -> str:
    """From (A, b) or (A, b, c), from two of those for an IMEX pair, or from an object that has them."""
    if isinstance(scheme, tuple | list) and len(scheme) == 2 and all(isinstance(half, tuple) and np.ndim(half[0]) == 2 for half in scheme):
        arrays = dict(zip(("A_implicit", "b_implicit", "A_explicit", "b_explicit"), (*scheme[0][:2], *scheme[1][:2])))
    elif isinstance(scheme, tuple | list) and len(scheme) in (2, 3):
        arrays = dict(zip("Abc", scheme))
    elif hasattr(scheme, "At"):
        halves = sorted([(scheme.A, scheme.b), (scheme.At, scheme.bt)], key=lambda half: not np.any(np.triu(half[0])))
        return tableau(key, halves)
    elif hasattr(scheme, "Q") and hasattr(scheme, "weights"):
        arrays = {"A": scheme.Q, "b": scheme.weights}
    elif hasattr(scheme, "A") and hasattr(scheme, "b") and not hasattr(scheme, "theta"):
        arrays = {"A": scheme.A, "b": scheme.b, "bhat": getattr(scheme, "bhat", None)}
    else:
        raise ValueError(f"{key}: give a name, a path, a text, a pair (A, b), or a Runge-Kutta scheme of nodepy or qmat")
    name = getattr(scheme, "name", None)
    lines = [f"# name: {' '.join(name.split())}"] if isinstance(name, str) else []
    lines += [f"{letter} = {nested(np.asarray(array, dtype=object))}" for letter, array in arrays.items() if array is not None]
    return "\n".join(lines) + "\n"


def array_file(key: str, value: Any) -> bytes:
    """As NumPy and SciPy would save it."""
    file = io.BytesIO()
    if hasattr(value, "tocsr"):
        rows = value.tocsr()
        np.savez(file, format=np.array(b"csr"), shape=rows.shape, indptr=rows.indptr, indices=rows.indices, data=rows.data)
    elif hasattr(value, "getValuesCSR"):
        indptr, indices, data = value.getValuesCSR()
        np.savez(file, format=np.array(b"csr"), shape=value.getSize(), indptr=indptr, indices=indices, data=data)
    else:
        try:
            np.save(file, np.atleast_1d(np.asarray(value, dtype=complex if np.iscomplexobj(value) else float)))
        except (TypeError, ValueError) as error:
            raise ValueError(f"{key}: this is no list of eigenvalues and no matrix ({error})") from None
    return file.getvalue()


def word(value: Any) -> str:
    """A hierarchy, such as (4, 2), is 4x2."""
    return "x".join(map(str, value)) if is_sequence(value) else nested(value)


def analysis(command: str, keywords: dict[str, Any]) -> Analysis:
    given, files = {}, {}
    for keyword, value in keywords.items():
        key = keyword.replace("_", "-")
        if key not in KINDS:
            raise TypeError(f"{command}() got an unexpected keyword argument {keyword!r}")
        if value is None:
            continue
        if isinstance(value, str | os.PathLike):
            given[key] = os.fspath(value)
        elif KINDS[key] == "Scheme":
            given[f"{key}-text"] = tableau(key, value)
        elif KINDS[key] == "Data":
            given[f"{key}-text"], files[key] = "", array_file(key, value)
        else:
            given[key] = ",".join(map(word, value)) if KINDS[key] == "List" and is_sequence(value) else word(value)
    return Analysis(command, given, files)
