"""A final size, or the reason that there is none."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hayari.results import Floats, plain


@dataclass(frozen=True)
class Estimate:
    status: str  # "ok", or a word for why there is no number
    final_size: float | None = None
    reason: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)  # fitted parameters, for the JSON
    curve: Callable[[Floats], Floats] | None = None  # the fitted cumulative count on given days

    def to_dict(self) -> dict[str, Any]:
        fields = {"final_size": self.final_size, "status": self.status}
        return dict(plain(fields | {"reason": self.reason or None} | dict(self.details)))
