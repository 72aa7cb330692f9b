"""The matching of cabs and riders that saves the most, by SciPy on all pairs.

Usage: pickups.py TICKETS REACH

TICKETS is a CSV file with the columns side, x and y. A pair is worth REACH less
its distance. It prints the matching's weight and the CPU seconds of solving.
"""

import sys
import time

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist


def main() -> None:
    """A pair beyond reach costs as much as none, so one matrix serves and is never copied."""
    path, reach = sys.argv[1], float(sys.argv[2])
    tickets = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    places = np.column_stack([tickets["x"], tickets["y"]]).astype(np.float64)
    is_cab = tickets["side"] == "cab"

    began = time.process_time()
    costs = cdist(places[is_cab], places[~is_cab])
    np.minimum(costs, reach, out=costs)
    cabs, riders = linear_sum_assignment(costs)
    print((reach - costs[cabs, riders]).sum(), time.process_time() - began)


if __name__ == "__main__":
    main()
