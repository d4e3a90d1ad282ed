from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from cstlm.index.discounts import DiscountSet, DiscountTable
from cstlm.model.smoothing.settings import TunedSet

CONTEXT_CLASS_COUNT: int
METHODS: tuple[type[Method], ...]

class Method:
    name: ClassVar[str]
    title: ClassVar[str]
    idea: ClassVar[str]
    formula: ClassVar[str]
    symbol: ClassVar[str]
    default: ClassVar[float]
    limit: ClassVar[float]
    uses_continuation_counts: ClassVar[bool]
    discounts_per_level: ClassVar[int]
    uses_one_level: ClassVar[bool]
    backs_off: ClassVar[bool]
    gives_zeros: ClassVar[bool]
    arpa_obstacle: ClassVar[str]
    worked_formula: ClassVar[str]
    worked_formula_unseen: ClassVar[str]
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
