"""Writes the files of this folder with NumPy and SciPy. A name says which matrix its file holds."""

import gzip
import io
import tarfile

import numpy as np
import scipy.io
import scipy.sparse as sp

REAL = np.array([[2.0, -1, 0, 0], [0, 3, -1, 0], [0, 0, 4, -1], [0, 0, 0, 6]])
COMPLEX = REAL + np.diag([1j, -2j, 0, 3j])


def petsc(matrix: np.ndarray, index: str) -> bytes:
    rows = sp.csr_array(matrix)
    head = np.array([1211216, *rows.shape, rows.nnz, *np.diff(rows.indptr), *rows.indices], dtype=index)
    return head.tobytes() + rows.data.astype(rows.dtype.newbyteorder(">")).tobytes()


def write(name: str, content: bytes) -> None:
    with open(name, "wb") as file:
        file.write(content)


np.save("real-by-columns.npy", np.asfortranarray(REAL).astype(">f4"))
np.save("real-list.npy", np.diag(REAL).astype(np.int64))
np.save("complex.npy", COMPLEX)
np.savez_compressed("complex-list.npz", values=np.diag(COMPLEX), size=4)
for form in ["csc", "coo", "dia"]:
    sp.save_npz(f"real-{form}.npz", sp.csr_array(REAL).asformat(form))
sp.save_npz("real-bsr.npz", sp.bsr_array(REAL, blocksize=(2, 2)), compressed=False)
sp.save_npz("complex-csr.npz", sp.csr_array(COMPLEX))
scipy.io.savemat("real-sparse.mat", {"K": sp.csc_array(REAL), "title": "text"}, do_compression=True)
scipy.io.savemat("real-in-structure.mat", {"Problem": {"name": "text", "A": REAL.astype(np.int16)}})
scipy.io.savemat("complex-sparse.mat", {"K": sp.csc_array(COMPLEX)})
scipy.io.savemat("several.mat", {"K": REAL, "M": 2 * sp.eye_array(4, format="csc"), "x": np.arange(4.0)}, do_compression=True)
write("real.petsc", petsc(REAL, ">i4"))
write("complex-long.petsc.gz", gzip.compress(petsc(COMPLEX, ">i8"), mtime=0))
market, archive = io.BytesIO(), io.BytesIO()
scipy.io.mmwrite(market, sp.coo_array(REAL))
with tarfile.open(fileobj=archive, mode="w") as tar:
    member = tarfile.TarInfo("real/real.mtx")
    member.size = len(market.getvalue())
    tar.addfile(member, io.BytesIO(market.getvalue()))
write("real.tar.gz", gzip.compress(archive.getvalue(), mtime=0))
