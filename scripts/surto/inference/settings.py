"""How a model is fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class FitSettings:
    """The defaults need no tuning. Each field is explained under `models` in docs/config.md."""

    loss: str = "negbin"
    counts: str = "auto"
    data: str = "regular"
    series: Sequence[str] | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    change_points: int | None = None  # None lets the data choose
    vary: Sequence[str] | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)  # of a segment or a change: beta, beta_1, change_1
    bounds: Mapping[str, Sequence[float]] = field(default_factory=dict)  # likewise
    particles: int = 64
    iterations: int = 40
