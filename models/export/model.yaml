# A made-up insurer, on 2,000 years from its capital model. See docs/target-setting.md.
format: 1
units: USD m
capital: 100
risk_free: 3%
cost_of_capital: 10%          # after tax
tax_rate: 21%
risk_model: scenarios
scenarios:
  table:                      # the export is in thousands, and has its own names
    file: export.csv
    columns:
      risk: Output
      value: Result
      Property: [Property, Storm]
      Liability reserves: Prior
    scale: 0.001
  losses: amounts
  reserves: movements
lines:                        # funds_coefficient: invested funds per unit of premium
  Motor: {premium: 150, max_premium: 180, expense_ratio: 26%, funds_coefficient: 1}
  Property: {premium: 70, max_premium: 90, expense_ratio: 32%, funds_coefficient: 0.5}
  Liability: {premium: 50, max_premium: 60, expense_ratio: 30%, funds_coefficient: 0.5, reserves: 100}
other_risks:                  # no premium: it takes capital, and has no combined ratio
  Operational: {}
assets:
  Cash: {weight: 100%, expected_return: 3%, volatility: 0}
limits:
  tvar: {level: 99%, coverage: 1.25}
