"""The lowest modes of examples/drum.lua by SciPy: the same linear elements and mass matrix.

Usage: drum_scipy.py [CELLS [COUNT]]

It uses shift-invert Lanczos, with the ordering and the options that suit SuperLU to a symmetric
definite matrix. The tolerance is that of vmin's eigenvectors.
"""
import json
import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

cells = int(sys.argv[1]) if len(sys.argv) > 1 else 512
count = int(sys.argv[2]) if len(sys.argv) > 2 else 6

one = sparse.identity(cells - 1)
up = sparse.eye(cells - 1, k=1)
sides = sparse.kronsum(up + up.T, up + up.T)
diagonals = sparse.kron(up, up.T) + sparse.kron(up.T, up)
centre = sparse.kron(one, one)
stiffness = (4 * centre - sides).tocsc()
mass = ((np.pi / cells) ** 2 / 12 * (6 * centre + sides + diagonals)).tocsr()

factor = splu(
    stiffness, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
)
inverse = LinearOperator(stiffness.shape, factor.solve, dtype=float)
values, _ = eigsh(stiffness, count, mass, sigma=0, OPinv=inverse, tol=1e-8)
print(json.dumps({"eigenvalues": sorted(values)}))
