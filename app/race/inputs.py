"""What a visitor has set, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from sapg_core import SapgError
from sapg_core.errors import collect_warnings
from sapg_core.running import adapter_of, blaming, built, with_settings

OWN = "own"  # in place of an example's name, for a problem that was handed over or uploaded


class Stated(Protocol):
    """A problem as it has been stated. It is immutable, and may be faulty."""

    @property
    def example(self) -> str: ...
    @property
    def opened(self) -> "Stated":
        """Before any edit."""

    @property
    def fault(self) -> SapgError | None: ...
    @property
    def remarks(self) -> list[str]: ...
    @property
    def values(self) -> Mapping[str, Any]:
        """What the model's parameters show of it."""

    @property
    def memory(self) -> tuple[object, int]:
        """Its large part, which several statements may share, and the count of unknowns in that."""

    def problem(self) -> Any: ...
    def has_same_problem(self, other: Any) -> bool: ...


@dataclass(frozen=True, eq=False)
class Built:
    """A problem that only its declared settings can change."""

    example: str
    declared: Any
    built: Any = None
    fault: SapgError | None = None
    remarks: list[str] = field(default_factory=list)
    values: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, example: str, declared: Any, settings: Mapping[str, Any] = {}) -> "Built":
        try:
            with collect_warnings() as remarks:
                declared = with_settings(declared, settings)
                problem = built(declared)
                with blaming(f"The problem {example}", "at its start"):
                    adapter_of(problem).plain_start()
        except SapgError as error:
            return cls(example, declared, fault=error.with_traceback(None))
        return cls(example, declared, problem, remarks=remarks)

    @property
    def draw(self) -> Any:
        return getattr(self.declared, "draw", None)

    @property
    def opened(self) -> "Built":
        return self

    @property
    def memory(self) -> tuple[object, int]:
        return self, int(np.size(getattr(self.built, "start", 0)))

    def problem(self) -> Any:
        return self.built

    def has_same_problem(self, other: Any) -> bool:
        return other is self


class Inputs(NamedTuple):
    statement: Stated
    values: Mapping[str, Any]  # by key. Whatever the visitor has not set has the value that the problem opens with.
