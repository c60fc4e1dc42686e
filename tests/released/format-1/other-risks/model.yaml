# The keys of risks without premium. The figures are made up.
format: 1
capital: 100
lines:
  Motor: {premium: 100, loss_ratio: 65%, loss_cv: 20%, expense_ratio: 30%, funds_coefficient: 1}
assets:
  Cash: {weight: 100%, expected_return: 3%, volatility: 0}
other_risks:
  Operational: {expected_loss: 2, standard_deviation: 4, distribution: lognormal}
correlations:
  - [Motor, Operational, 0.25]
limits:
  var: {level: 99.5%, coverage: 150%}
