"""Graph searches by SciPy, which start quicker than a compiled kernel loads."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from alphaquilt.numerics.arrays import Ints


def components(count: int, first: Ints, second: Ints) -> Ints:
    """The component of each node, given the two ends of each edge."""
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(graph.tocsr(), directed=False)[1]


def reachable(indptr: Ints, indices: Ints) -> Ints:
    """The nodes that the last one leads to, nearest first, starting with itself."""
    count = len(indptr) - 1
    parts = np.ones(len(indices)), indices.astype(np.int32, copy=False), indptr.astype(np.int32)
    graph = csr_array(parts, shape=(count, count))
    return breadth_first_order(graph, count - 1, return_predecessors=False)
