"""From official case series to fitted models, R(t), scenarios, forecasts and reports.

The public interface is what `__all__` lists. Every module of this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from surto.errors import InputError

if TYPE_CHECKING:
    from surto.api import Fitted, bootstrap, fit, read_series, rt, simulate

__version__ = "0.1.0"
__all__ = ["Fitted", "InputError", "bootstrap", "fit", "read_series", "rt", "simulate"]


def __getattr__(name: str) -> Any:
    # Every job imports this package, and none should wait for pandas.
    if name in __all__:
        return getattr(import_module("surto.api"), name)
    raise AttributeError(f"module 'surto' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
