def diagonal(lists: list, mesh: int) -> sparse.spmatrix | None:
    values = lists[min(mesh, len(lists) - 1)]
    return None if values is None else sparse.diags(np.array(values), format="csc")


def operator() -> sparse.spmatrix:
    """The matrix L, or its implicit part."""
    return diagonal(EIGENVALUES, 0)


def explicit_operator() -> sparse.spmatrix | None:
    """The part of L that an IMEX pair steps explicitly."""
    return diagonal(EXPLICIT_EIGENVALUES, 0)


def coarse_operator(mesh: int) -> tuple[sparse.spmatrix, sparse.spmatrix | None]:
    """The two parts of L on coarse mesh 1, 2 and so on, or on the coarse levels if there is one mesh."""
    if len(EIGENVALUES) == 1:
        return L, EXPLICIT
    return diagonal(EIGENVALUES, mesh), diagonal(EXPLICIT_EIGENVALUES, mesh)


def prolongation(mesh: int) -> sparse.spmatrix:
    """P, from the next coarser mesh to this one."""
    entries = [(row, column, value) for row, (column, value) in enumerate(INTERPOLATION[mesh]) if value]
    rows, columns, values = zip(*entries)
    return sparse.csr_matrix((values, (rows, columns)), shape=(len(EIGENVALUES[mesh]), len(EIGENVALUES[mesh + 1])))


def restriction(mesh: int) -> sparse.spmatrix:
    """R, the other way."""
    return RESTRICTION_SCALE * prolongation(mesh).T


def mass() -> sparse.spmatrix:
    """The matrix M."""
    return sparse.identity(L.shape[0])


def initial_value() -> np.ndarray:
    return simulators_start()


def forcing(t: float) -> np.ndarray:
    return np.zeros(L.shape[0])


def simulators_start() -> np.ndarray:
    return np.ones(L.shape[0])
