"""The cheapest of the largest matchings of each window, by SciPy or OR-Tools.

Usage: least_cost.py METHOD EDGES EPSILON FIRST LAST [FIRST LAST]...

It speaks the protocol of peer.h. The graph must be bipartite, with whole costs
from 0. Each method builds its input first, and only its solving is timed.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python import linear_sum_assignment, min_cost_flow  # type: ignore[import-untyped]
from scipy import optimize, sparse

Integers = NDArray[np.int64]
# A solver's call, and a function that then reads the cost of its matching.
Prepared = tuple[Callable[[], object], Callable[[], int]]


@dataclass
class Window:
    """The cheapest edge of each pair. The rows are the smaller side."""

    rows: Integers
    columns: Integers
    costs: Integers
    height: int
    width: int

    @property
    def penalty(self) -> int:
        """A cost above that of any matching."""
        return (int(self.costs.max()) + 1) * self.height + 1


def window_of(edges: NDArray[np.void]) -> Window:
    """Number each side from 0, and drop the dearer edges of a pair."""
    sides = [np.unique(edges[end], return_inverse=True)[1] for end in ("u", "v")]
    rows, columns = sorted(sides, key=np.max)
    costs = edges["w"].astype(np.int64)
    width = int(columns.max()) + 1
    order = np.argsort(costs)
    kept = order[np.unique((rows * width + columns)[order], return_index=True)[1]]
    return Window(rows[kept], columns[kept], costs[kept], int(rows.max()) + 1, width)


def scipy_sparse(w: Window) -> Prepared:
    """LAPJVsp wants a full matching, so each row gets a dear column of its own."""
    own = np.arange(w.height)
    # It takes a cost of 0 for no edge.
    costs = np.concatenate([w.costs + 1.0, np.full(w.height, w.penalty)])
    rows, columns = np.concatenate([w.rows, own]), np.concatenate([w.columns, w.width + own])
    matrix = sparse.csr_array((costs, (rows.astype(np.int32), columns.astype(np.int32))))
    found: list[NDArray[np.integer]] = []

    def cost() -> int:
        real = found[1] < w.width
        return int((matrix.toarray()[found[0][real], found[1][real]] - 1).sum())

    return lambda: found.extend(sparse.csgraph.min_weight_full_bipartite_matching(matrix)), cost


def scipy_dense(w: Window) -> Prepared:
    """A missing edge gets the penalty."""
    matrix = np.full((w.height, w.width), float(w.penalty))
    matrix[w.rows, w.columns] = w.costs
    found: list[NDArray[np.integer]] = []

    def cost() -> int:
        costs = matrix[found[0], found[1]]
        return int(costs[costs < w.penalty].sum())

    return lambda: found.extend(optimize.linear_sum_assignment(matrix)), cost


def ortools_flow(w: Window) -> Prepared:
    """The greatest flow of the least cost needs no penalty."""
    flow = min_cost_flow.SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(w.rows, w.height + w.columns, np.ones_like(w.costs), w.costs)
    flow.set_nodes_supplies(np.arange(w.height + w.width), np.repeat([1, -1], [w.height, w.width]))
    return flow.solve_max_flow_with_min_cost, flow.optimal_cost


def ortools_assignment(w: Window) -> Prepared:
    """It wants a perfect matching, so the graph is joined to its mirror image."""
    rows, columns = np.arange(w.height), np.arange(w.width)
    solver = linear_sum_assignment.SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(w.rows, w.columns, w.costs)
    solver.add_arcs_with_cost(w.height + w.columns, w.width + w.rows, w.costs)
    solver.add_arcs_with_cost(rows, w.width + rows, np.full(w.height, 2 * w.penalty))
    solver.add_arcs_with_cost(w.height + columns, columns, np.zeros_like(columns))
    return solver.solve, lambda: int(solver.optimal_cost()) // 2 % w.penalty


def main() -> None:
    """Print the cost, the whole time and the solving time of each window."""
    method, path, _, *ends = sys.argv[1:]
    prepare = {
        "scipy-sparse": scipy_sparse,
        "scipy-dense": scipy_dense,
        "ortools-flow": ortools_flow,
        "ortools-assignment": ortools_assignment,
    }[method]
    edges = np.fromfile(path, dtype=[("u", "<i4"), ("v", "<i4"), ("w", "<f8")])
    for first, last in zip(ends[::2], ends[1::2], strict=True):
        began = time.process_time()
        solve, cost = prepare(window_of(edges[int(first) - 1 : int(last)]))
        built = time.process_time()
        solve()
        ended = time.process_time()
        print(cost(), ended - began, ended - built)


if __name__ == "__main__":
    main()
