def line(mesh: int, weights: np.ndarray) -> sparse.spmatrix:
    """Three points, in one direction of the mesh that has been halved so many times."""
    size = (CELLS >> mesh) - (BOUNDARY == "dirichlet")
    matrix = sparse.diags(weights[:2], [-1, 0], shape=(size, size)) + weights[2] * sparse.eye(size, k=1)
    if BOUNDARY == "periodic":
        matrix += weights[0] * sparse.eye(size, k=size - 1) + weights[2] * sparse.eye(size, k=1 - size)
    return matrix


def coarse_operator(mesh: int) -> tuple[sparse.spmatrix, sparse.spmatrix | None]:
    """The implicit and the explicit part of L on a mesh. The finest is 0."""
    n = CELLS >> mesh
    diffusion, advection = line(mesh, DIFFUSION * n**2 * np.array([-1, 2, -1])), line(mesh, n * np.array(ADVECTION))
    whole = side = diffusion if IS_SPLIT else diffusion + advection
    for _ in range(1, DIMENSIONS):
        whole = sparse.kronsum(side, whole)
    return whole, advection if IS_SPLIT else None


def operator() -> sparse.spmatrix:
    """The matrix L, or its implicit part."""
    return coarse_operator(0)[0]


def explicit_operator() -> sparse.spmatrix | None:
    """The part of L that an IMEX pair steps explicitly."""
    return coarse_operator(0)[1]


def prolongation(mesh: int) -> sparse.spmatrix:
    """P, from the next coarser mesh to this one: linear interpolation."""
    whole = side = sparse.csc_matrix(line(mesh, np.array([0.5, 1, 0.5])))[:, 1::2]
    for _ in range(1, DIMENSIONS):
        whole = sparse.kron(whole, side)
    return whole


def restriction(mesh: int) -> sparse.spmatrix:
    """R, the other way: full weighting."""
    return prolongation(mesh).T / 2**DIMENSIONS


def mass() -> sparse.spmatrix:
    """The matrix M."""
    return sparse.identity(L.shape[0])
