"""Love's equation on 4,000 Gauss points, by SciPy. Prints phi(0), as fredholm.lua does.

Usage: fredholm_scipy.py [cg|gmres|solve]. The default is the fastest of the three.
"""
import inspect
import sys

import numpy as np

CELLS, POINTS, LAMBDA, TOLERANCE = 1000, 4, -1 / np.pi, 1e-8


def kernel(x, y):
    """1 / (1 + (x - y)^2), with no temporary matrix."""
    values = np.subtract.outer(x, y)
    np.square(values, out=values)
    values += 1
    return np.reciprocal(values, out=values)


def solve_densely(matrix, roots):
    from scipy.linalg import solve

    matrix *= -LAMBDA * roots
    matrix *= roots[:, None]
    matrix.flat[:: len(roots) + 1] += 1
    return solve(matrix.T, roots, assume_a="pos", overwrite_a=True, check_finite=False)


def iterate(name, matrix, roots):
    from scipy.sparse import linalg

    operator = linalg.LinearOperator(
        matrix.shape, lambda v: v - LAMBDA * roots * (matrix @ (roots * v)), dtype=float
    )
    # SciPy 1.12 renamed the relative tolerance.
    relative = "rtol" if "rtol" in inspect.signature(linalg.cg).parameters else "tol"
    solution, failed = getattr(linalg, name)(operator, roots, atol=0, **{relative: TOLERANCE})
    if failed:
        sys.exit(f"{name} did not converge")
    return solution


def main(routine="cg"):
    points, weights = np.polynomial.legendre.leggauss(POINTS)
    nodes = (-1 + (2 * np.arange(CELLS)[:, None] + 1 + points) / CELLS).ravel()
    roots = np.sqrt(np.tile(weights / CELLS, CELLS))
    matrix = kernel(nodes, nodes)
    scaled = solve_densely(matrix, roots) if routine == "solve" else iterate(routine, matrix, roots)
    print(f"answer {1 + LAMBDA * kernel(0.0, nodes) @ (roots * scaled):.15g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
