"""The least cost of a matrix, read by NumPy and solved by SciPy.

Usage: assignment.py MATRIX

MATRIX is a CSV file of numbers alone. It prints the cost, and the seconds of
reading and solving. Starting Python and importing the libraries do not count.
"""

import sys
import time

import numpy as np
from scipy.optimize import linear_sum_assignment


def main() -> None:
    """Read with loadtxt, whose parser is in C."""
    began = time.perf_counter()
    costs = np.loadtxt(sys.argv[1], delimiter=",")
    rows, columns = linear_sum_assignment(costs)
    print(costs[rows, columns].sum(), time.perf_counter() - began)


if __name__ == "__main__":
    main()
