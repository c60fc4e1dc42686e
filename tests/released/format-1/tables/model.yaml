# Every way of naming a table. The figures are made up.
format: 1
capital: 100
risk_free: 3%
market: Equities
cost_of_capital: full_information
peers: peers.csv
risk_model: scenarios
scenarios: {file: scenarios.csv, losses: amounts, means: {Motor: 70%}, folds: 2}
lines: lines.csv
assets:
  file: assets.csv#A2:C5
  columns: {name: Class, expected_return: Return, volatility: Risk}
  percent: true
  rows: [Cash, Equities]
  Cash: {weight: 90%}
  Equities: {weight: 10%, max_weight: 20%}
correlations:
  - matrix.csv
  - [Motor, Equities, -0.1]
catastrophes:
  Quake: {lines: {Property: 100%}, event_loss_table: events.csv}
  Flood:
    lines: {Property: 100%, Motor: 50%}
    period_loss_table: periods.csv
    periods: 10
    sample_type: sampled
    summaries: {Property: 1, Motor: 2}
limits:
  tvar: {level: 75%}
