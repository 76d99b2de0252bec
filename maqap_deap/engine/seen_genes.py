"""Remembering which genes a run has evaluated, so that it need not evaluate them again."""

from .._support.compiled import Packed
from ..bandit.genes import snapshot

_CAPACITY = 500_000  # hashes, which take about 35 MB. When it is reached, all are forgotten


class SeenGenes:
    def __init__(self) -> None:
        self._hashes: set[int] = set()

    def add(self, individual: object) -> bool:
        """Remember the individual's genes, and return whether they are new."""
        if type(individual) is Packed:
            key = hash(individual.tobytes())
        elif visible := snapshot(individual, bracketed=True):
            genes = visible[1]
            key = hash(repr(genes) if -1 in genes else genes)  # -1 has the same hash as -2
        else:  # we cannot read its genes
            return True
        if key in self._hashes:
            return False
        if len(self._hashes) == _CAPACITY:
            self._hashes.clear()
        self._hashes.add(key)
        return True
