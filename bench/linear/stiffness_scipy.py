"""Solves A x = 1 for a stiffness matrix, by SciPy. Prints the energy, as stiffness.lua does.

Usage: stiffness_scipy.py FILE sparse|dense
"""
import sys

import numpy as np
from scipy.io import mmread


def main(file, routine):
    matrix = mmread(file)
    ones = np.ones(matrix.shape[0])
    if routine == "dense":
        from scipy.linalg import cho_factor, cho_solve

        x = cho_solve(cho_factor(matrix.toarray(), overwrite_a=True, check_finite=False), ones)
    else:
        from scipy.sparse.linalg import splu

        options = {"SymmetricMode": True}
        x = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve(ones)
    print(f"answer {-x.sum() / 2:.15g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
