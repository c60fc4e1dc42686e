# The company of Vrieze and Brehm, "Practical Considerations for Implementing the Myers-Read Model".
#   planner allocate models/vrieze-brehm --method shapley       gives 0.08, 0.09, 0.05, 0.04 and 0.05
#   planner allocate models/vrieze-brehm --method myers_read    gives 0.12, 0.11 and 0.07
# Each premium is its line's expected claims, and is invested. The first asset's CV and some
# correlations are inferred from the paper's 31 coalition volatilities.
format: 1
name: Vrieze and Brehm's insurer
units: units of liability
capital: 0.3
risk_free: 0%
risk_model: lognormal         # each CV is taken as a log-volatility, as in the paper

lines:
  A: {premium: 0.86, min_premium: 0.86, max_premium: 0.86, loss_ratio: 100%, loss_cv: 5%, distribution: lognormal, expense_ratio: 0, funds_coefficient: 1}
  B: {premium: 0.04, min_premium: 0.04, max_premium: 0.04, loss_ratio: 100%, loss_cv: 130%, distribution: lognormal, expense_ratio: 0, funds_coefficient: 1}
  C: {premium: 0.1, min_premium: 0.1, max_premium: 0.1, loss_ratio: 100%, loss_cv: 30%, distribution: lognormal, expense_ratio: 0, funds_coefficient: 1}

assets:
  Asset 1: {weight: 80%, min_weight: 80%, max_weight: 80%, expected_return: 0%, volatility: 3%, distribution: lognormal}
  Asset 2: {weight: 20%, min_weight: 20%, max_weight: 20%, expected_return: 0%, volatility: 15%, distribution: lognormal}

correlations:
  - [A, C, 0.4]
  - [A, Asset 1, -0.2]
  - [A, Asset 2, -0.2]
  - [B, Asset 1, -0.1]
  - [B, Asset 2, -0.1]
  - [C, Asset 1, -0.2]
  - [C, Asset 2, -0.2]
  - [Asset 1, Asset 2, 0.2]

limits:
  epd_ratio: 0.0184390551711%   # what the paper's surplus of 30% achieves, unrounded
