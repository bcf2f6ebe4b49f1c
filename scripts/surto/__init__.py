"""From official case series to fitted models, R(t), scenarios, forecasts and reports."""

__version__ = "0.1.0"
