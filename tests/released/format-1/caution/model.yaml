# The keys of caution, of limits under a stress and of reserve development. The figures are made up.
format: 1
capital: 100
gain_confidence: 75%
lines:
  Motor:
    premium: 100
    max_premium: 150
    loss_ratio: 65%
    loss_cv: 20%
    expense_ratio: 30%
    funds_coefficient: 1
    reserves: 80
    reserve_cv: 8%
    reserve_development: 2%
assets:
  Cash: {weight: 100%, expected_return: 3%, volatility: 0}
limits:
  ruin_probability: 0.5%
stresses:
  Short: {shocks: {Motor reserves: 10%}, meet_limits: true}
estimates:
  lines.Motor.loss_ratio: {standard_error: 4%}
