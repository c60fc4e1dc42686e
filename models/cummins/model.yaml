# The three-line insurer of J. David Cummins, "Allocation of Capital in the Insurance Industry" (2000).
#   planner allocate models/cummins --method myers_read       gives 224, 392 and 811
#   planner allocate models/cummins --method merton_perold    gives 150, 252 and 682
# The paper gives only liabilities, so each premium is its line's expected claims, and is invested.
format: 1
name: Cummins's insurer
capital: 1427                 # the paper's, which is the required capital rounded up
risk_free: 0%
risk_model: lognormal         # each CV is taken as a log-volatility, as in the paper

lines:
  Line 1: {premium: 1000, min_premium: 1000, max_premium: 1000, loss_ratio: 100%, loss_cv: 37.5%, distribution: lognormal, expense_ratio: 0, funds_coefficient: 1}
  Line 2: {premium: 1000, min_premium: 1000, max_premium: 1000, loss_ratio: 100%, loss_cv: 50%, distribution: lognormal, expense_ratio: 0, funds_coefficient: 1}
  Line 3: {premium: 1000, min_premium: 1000, max_premium: 1000, loss_ratio: 100%, loss_cv: 62.5%, distribution: lognormal, expense_ratio: 0, funds_coefficient: 1}

assets:
  Cash: {weight: 100%, expected_return: 0%, volatility: 0}

correlations:
  - [Line 1, Line 2, 0.5]
  - [Line 1, Line 3, 0.75]
  - [Line 2, Line 3, 0.5]

limits:
  epd_ratio: 5%
