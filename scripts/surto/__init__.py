"""From official case series to fitted models, R(t), scenarios, forecasts and reports.

The public interface is what `__all__` lists. Every module of this package is internal.
"""

from importlib import import_module

TYPE_CHECKING = False  # as in `typing`, whose import is a third of what a command costs that hands over its job

# Every job starts by importing this package, and needs only its own stage's libraries.
if TYPE_CHECKING:
    from surto.api import (
        Analysis,
        Fitted,
        analyse,
        bootstrap,
        fit,
        forecast,
        next_season,
        nowcast,
        profile,
        read_series,
        rt,
        sensitivity,
        simulate,
    )
    from surto.support.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Fitted",
    "InputError",
    "analyse",
    "bootstrap",
    "fit",
    "forecast",
    "next_season",
    "nowcast",
    "profile",
    "read_series",
    "rt",
    "sensitivity",
    "simulate",
]


def __getattr__(name: str) -> object:
    if name in __all__:
        return getattr(import_module("surto.api"), name)
    raise AttributeError(f"module 'surto' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
