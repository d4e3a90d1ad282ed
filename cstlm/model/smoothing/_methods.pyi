from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from cstlm.index.discounts import DiscountSet, DiscountTable
from cstlm.model.smoothing.settings import TunedSet

CLASSES: int
METHODS: tuple[type[Method], ...]

class Method:
    name: ClassVar[str]
    title: ClassVar[str]
    idea: ClassVar[str]
    formula: ClassVar[str]
    symbol: ClassVar[str]
    default: ClassVar[float]
    limit: ClassVar[float]
    counts_left_contexts: ClassVar[bool]
    discounts_a_set: ClassVar[int]
    uses_one_level: ClassVar[bool]
    backs_off: ClassVar[bool]
    gives_zeros: ClassVar[bool]
    arpa_obstacle: ClassVar[str]
    worked: ClassVar[str]
    worked_unseen: ClassVar[str]
    giving: ClassVar[str]
    passing: ClassVar[str]
    def __init__(self, parameter: float | None = None) -> None: ...
    @property
    def parameter(self) -> float: ...
    @property
    def missing_weight(self) -> float | None: ...
    @property
    def label(self) -> str: ...
    def discount_sets(self, table: DiscountTable, order: int | None) -> list[DiscountSet]: ...
    def discount_array(self, table: DiscountTable) -> NDArray[np.float64]: ...

class MaximumLikelihood(Method): ...
class ModifiedKneserNey(Method): ...
class KneserNey(ModifiedKneserNey): ...

class TunedKneserNey(ModifiedKneserNey):
    sets: tuple[TunedSet, ...]
    def __init__(self, sets: Iterable[TunedSet] = ()) -> None: ...
