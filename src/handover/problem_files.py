def load(role: str) -> sparse.spmatrix | None:
    """A matrix from Matrix Market, Harwell-Boeing, NumPy, SciPy, MATLAB or plain text. A list is a diagonal."""
    if role not in FILES:
        return None
    path, variable = FILES[role]
    path = sys.argv[1] if len(sys.argv) > 1 and path == next(iter(FILES.values()))[0] else path
    ending = path.lower().removesuffix(".gz").rsplit(".", 1)[-1]
    if ending in ("mat", "npz"):
        held = dict(scipy.io.loadmat(path) if ending == "mat" else np.load(path))
        arrays = [value for name, value in held.items() if not name.startswith("__")]
        matrix = sparse.load_npz(path) if "format" in held else held.get(variable, arrays[0])
    elif ending == "npy":
        matrix = np.load(path)
    elif ending in ("rua", "rb", "hb"):
        matrix = scipy.io.hb_read(path)
    else:
        try:
            matrix = scipy.io.mmread(path)
        except ValueError:
            matrix = np.loadtxt(path, delimiter="," if ending == "csv" else None)
    is_list = not sparse.issparse(matrix) and np.squeeze(matrix).ndim < 2
    return sparse.csc_matrix(sparse.diags(np.ravel(matrix)) if is_list else matrix)


def signed(role: str) -> sparse.spmatrix | None:
    """A part of L. A given step is held as I minus that step."""
    matrix = load(role)
    if matrix is not None and role.endswith("propagator"):
        return sparse.identity(matrix.shape[0]) - matrix
    return None if matrix is None else SIGN * matrix


def operator() -> sparse.spmatrix:
    """The matrix L, or its implicit part."""
    return signed(next(iter(FILES)))


def explicit_operator() -> sparse.spmatrix | None:
    """The part of L that an IMEX pair steps explicitly."""
    return signed("explicit")


def coarse_operator(mesh: int) -> tuple[sparse.spmatrix, sparse.spmatrix | None]:
    """The two parts of L on the coarse levels."""
    own = [signed(role) for role in ("coarse-spectrum", "coarse-propagator") if role in FILES]
    return own[0] if own else L, EXPLICIT


def prolongation(mesh: int) -> sparse.spmatrix:
    """P, from the coarse mesh to the fine one."""
    return load("prolongation")


def restriction(mesh: int) -> sparse.spmatrix:
    """R, the other way. Without a file it is the transpose of P, with rows that sum to 1."""
    transposed = prolongation(mesh).T
    return load("restriction") if "restriction" in FILES else sparse.diags(1 / np.ravel(transposed.sum(axis=1))) @ transposed


def mass() -> sparse.spmatrix:
    """The matrix M."""
    return load("mass") if "mass" in FILES else sparse.identity(L.shape[0])
