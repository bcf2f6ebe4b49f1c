# Scores the forecaster on the 27 states: surto backtest config/backtest.yaml
sources: [wcota-states]
regions: ["BR/*"]
backtest: {start: 2020-08-01, end: 2022-03-31, every: 2}
