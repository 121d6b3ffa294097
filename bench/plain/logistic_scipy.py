"""The regression of logistic.lua by SciPy, with a vectorised gradient: METHOD [ROWS [COLUMNS]]."""
import sys
import time

import numpy as np
from scipy.optimize import minimize

method = sys.argv[1]
rows = int(sys.argv[2]) if len(sys.argv) > 2 else 1000000
columns = int(sys.argv[3]) if len(sys.argv) > 3 else 20


def random(first):
    u = np.uint64
    bits = np.arange(first, first + rows, dtype=u) * u(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> u(30)) * u(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> u(27)) * u(0x94D049BB133111EB)
    return ((bits ^ bits >> u(31)) >> u(11)) * 2.0**-53


data = np.empty((columns, rows))
for j in range(columns):
    data[j] = 4 * random((j + 1) * rows + 1) - 2
scores = np.sin(np.arange(1, columns + 1)) @ data
label = np.where(random(1) < 1 / (1 + np.exp(-scores)), 1.0, -1.0)


def mean_loss(w):
    odds = np.exp(-label * (w @ data))
    return np.log1p(odds).mean(), data @ (-label * odds / (1 + odds)) / rows


options = {"gtol": 1e-9, "ftol": 0} if method == "L-BFGS-B" else {"gtol": 1e-9}
began = time.process_time()
result = minimize(mean_loss, np.zeros(columns), jac=True, method=method, options=options)
seconds = time.process_time() - began
print(f"seconds {seconds:.4f} value {result.fun * rows:.17g} calls {result.nfev}")
print("weights", *result.x)
