"""From official case series to fitted models, R(t), scenarios, forecasts and reports."""
