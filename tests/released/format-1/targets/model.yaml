# The keys of targets, events and calibration's warnings. The figures are made up.
format: 1
capital: 100
max_capital: 300
risk_free: 3%
cost_of_capital: 10%
market: Equities
objective: market_value
choose_premiums: true
targets: {capital: required, investments: lines, credit_profit: false}
lines:
  Home: {premium: 100, max_premium: 150, loss_ratio: 55%, loss_cv: 10%, expense_ratio: 30%}
assets:
  Equities: {weight: 100%, expected_return: 8%, volatility: 15%}
catastrophes:
  Storm: {frequency: 0.3, severity: {distribution: gamma, mean: 20, cv: 100%}, lines: {Home: 100%}}
scenarios: {count: 1000}
limits: {ruin_probability: 1%}
stresses:
  Stated: {event: {catastrophe: Storm, loss: 60}}
  Rare: {event: {return_period: 200}}
calibration_warnings:
  - "Home: one year is missing, so check its loss ratio."
  - Returns are for ten years only.
