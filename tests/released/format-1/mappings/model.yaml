# Every option of a mapping. The figures are made up.
format: 1
capital: 100000
risk_model: scenarios
scenarios:
  table:
    file: export.csv
    columns: {scenario: Run, risk: Output, value: Result, Motor: [Claims], Motor reserves: Prior}
    select: {Basis: Gross}
    add_up: Region
    scale: 1000
    missing: -1
  losses: amounts
  reserves: movements
lines:
  Motor: {premium: 100000, expense_ratio: 20%, funds_coefficient: 1, reserves: 50000}
assets:
  Cash: {expected_return: 3%, volatility: 0}
calibration_options: [--tail Motor=1.05]
