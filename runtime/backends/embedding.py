"""Chains of qubits that stand for a BQM's variables on a QPU's sparse graph."""

from collections.abc import Hashable
from functools import lru_cache

import dimod
import minorminer
import networkx as nx
from dwave.embedding import EmbeddedStructure
from minorminer.busclique import find_clique_embedding

from loadlang.runtime.backends.base import Request

_CLIQUE_STEP = 4  # cliques are found in these steps, so that rounds of nearly one size share one
_SPARSE_DEGREE = 6  # with fewer couplers a variable, a search finds shorter chains than a clique's
_SMALL_CLIQUE = 16
_SEARCH_SECONDS = 30.0


class Embedder:
    """Embeddings name each variable by its place in the BQM."""

    def __init__(self, hardware: nx.Graph) -> None:
        self._hardware = hardware
        self._searched: tuple[nx.Graph, dict[Hashable, list[int]]] = nx.Graph(), {}

    def embed(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> EmbeddedStructure | None:
        size = bqm.num_variables
        if size > len(self._hardware) or bqm.num_interactions > self._hardware.number_of_edges():
            return None
        clique = _clique(self._hardware, size + -size % _CLIQUE_STEP)
        clique = clique or _clique(self._hardware, size)
        is_sparse = size > _SMALL_CLIQUE and 2 * bqm.num_interactions < _SPARSE_DEGREE * size
        if clique and not is_sparse:
            return clique
        # A QPU that cannot hold the whole clique has no room for half of its couplers either.
        is_hopeless = not is_sparse and 4 * bqm.num_interactions > size**2
        return (None if is_hopeless else self._search(bqm, request)) or clique

    def _search(
        self, bqm: dimod.BinaryQuadraticModel, request: Request
    ) -> EmbeddedStructure | None:
        """The chains found last, if they have room for this BQM too; otherwise new ones."""
        graph, chains = self._searched
        is_known = all(label in graph for label in bqm.variables)
        if not (is_known and all(graph.has_edge(*pair) for pair in bqm.quadratic)):
            graph = nx.Graph()
            graph.add_nodes_from(bqm.variables)
            graph.add_edges_from(bqm.quadratic)
            left = request.deadline.remaining()
            chains = minorminer.find_embedding(
                graph,
                self._hardware,
                random_seed=0,
                tries=1,
                chainlength_patience=2,
                timeout=_SEARCH_SECONDS if left is None else min(left, _SEARCH_SECONDS),
            )
            if not chains:
                return None
            self._searched = graph, chains
        placed = {place: chains[label] for place, label in enumerate(bqm.variables)}
        return EmbeddedStructure(self._hardware.edges, placed)


@lru_cache(maxsize=64)
def _clique(hardware: nx.Graph, size: int) -> EmbeddedStructure | None:
    # Its own cache on disk takes far longer to fill than a plan takes.
    chains = find_clique_embedding(size, hardware, seed=0, use_cache=False)
    return EmbeddedStructure(hardware.edges, chains) if chains else None
