"""Values on a mesh at one time, as diagnostics hand them to the store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Variable(NamedTuple):
    dims: tuple[str, ...]
    values: NDArray[Any]
    attributes: Mapping[str, Any]


def variable(dims: tuple[str, ...], values: ArrayLike, long_name: str, **more: Any) -> Variable:
    return Variable(dims, np.asarray(values), {"long_name": long_name, **more})


@dataclass(frozen=True)
class Record:
    """One row of a group of the output."""

    variables: Mapping[str, Variable]
    coordinates: Mapping[str, Variable] = field(default_factory=dict)
    attributes: Mapping[str, Any] = field(default_factory=dict)
    regions: Sequence[tuple[range, ...]] = ()
    """If given, each member of a team has only its own region of the variables with dimensions."""
