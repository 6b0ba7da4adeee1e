"""Which process takes each cell, by METIS."""

import numpy as np
from scipy.sparse import coo_array

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.mesh.mesh import Mesh
from heatcases.solvers.parallel.parts import along_a_curve

# METIS cuts a graph of small clumps of cells, this many for each process. On the cells themselves it would take
# longer than the solve.
_CLUMPS = 2000


def partition(mesh: Mesh, count: int) -> Array:
    import pymetis

    cells = len(mesh.cells)
    if cells < count:
        raise InputError(f"the mesh has {cells} cells, fewer than the {count} ranks; use fewer ranks")
    if count == 1:
        return np.zeros(cells, dtype=np.int32)
    place = np.empty(cells, dtype=np.int64)
    place[along_a_curve(np.take(mesh.nodes, mesh.cells[:, 0], axis=0))] = np.arange(cells)
    clumps = min(cells, _CLUMPS * count)
    clump = (place * clumps // cells).astype(np.int32)
    first, second = np.take(clump, mesh.topology.pairs // mesh.facets_per_cell).T
    first, second = first[apart := first != second], second[apart]
    graph = coo_array((np.ones(len(first), dtype=np.int64), (first, second)), (clumps, clumps)).tocsr()
    graph = graph + graph.T
    cut = pymetis.part_graph(count, pymetis.CSRAdjacency(graph.indptr, graph.indices), eweights=graph.data)
    ranks = np.asarray(cut.vertex_part, dtype=np.int32)[clump]
    # On a handful of cells METIS can leave a part empty.
    return ranks if np.bincount(ranks, minlength=count).all() else (place * count // cells).astype(np.int32)
