"""Reading dimod's sample sets."""

from collections.abc import Hashable, Iterable
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray


def rows_of(found: dimod.SampleSet, labels: Iterable[Hashable]) -> NDArray[Any]:
    """A row for each read, repeated ones included, with its values in the order of `labels`."""
    columns = [found.variables.index(label) for label in labels]
    occurrences = found.record.num_occurrences.astype(int)
    return np.repeat(found.record.sample[:, columns], occurrences, axis=0)
