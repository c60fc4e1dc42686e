# The Kahane/Albrecht corporate model as published: lines and assets under solvency limits, with no
# reserves and no cost of change. The figures are made up for illustration.
format: 1
name: Textbook Mutual
units: USD m                  # a label
capital: 100
risk_free: 3%                 # a ratio is written 3% or 0.03
cost_of_capital: 10%          # after tax
market: Equities              # the asset that stands for the market

lines:
  Motor:
    premium: 150              # today's book
    proposed_premium: 165     # management's own plan, which studies mark
    min_premium: 100
    max_premium: 220
    loss_ratio: 69%
    loss_cv: 12%              # the standard deviation of claims over their mean
    expense_ratio: 27%
    funds_coefficient: 1.1    # invested funds per unit of premium
  Property:
    premium: 70
    proposed_premium: 60
    max_premium: 140
    loss_ratio: 58%
    loss_cv: 45%
    expense_ratio: 32%
    funds_coefficient: 0.5
  Liability:
    premium: 50
    max_premium: 100
    loss_ratio: 74%
    loss_cv: 25%
    expense_ratio: 27%
    funds_coefficient: 2.4

assets:                       # weight is today's
  Cash: {weight: 15%, expected_return: 3%, volatility: 0, min_weight: 5%}
  Bonds: {weight: 70%, expected_return: 4.2%, volatility: 5%}
  Equities: {weight: 15%, expected_return: 8%, volatility: 17%, max_weight: 25%}

correlations:                 # of claims and returns; unlisted pairs are 0
  - [Motor, Property, 0.25]
  - [Motor, Liability, 0.4]
  - [Liability, Bonds, -0.2]  # inflation raises claims and lowers bonds
  - [Bonds, Equities, 0.1]

limits:
  ruin_probability: 0.5%      # the chance that the year ends with negative surplus
  epd_ratio: 0.05%            # the expected policyholder deficit over expected claims
  premium_to_capital: 4

stresses:                     # for planner stress and the board pack
  Soft market:
    add: {lines.*.loss_ratio: 5%}
  Market crash:
    shocks: {Equities: -35%, Bonds: -5%}
  Lines move together:
    set: {correlations.Motor.Property: 0.6, correlations.Property.Liability: 0.5}

estimates:                    # how sure the assumptions are, for planner stability
  lines.Motor.loss_ratio: {standard_error: 1.5%}
  lines.Property.loss_ratio: {standard_error: 4%}
  lines.Liability.loss_ratio: {standard_error: 3%}
  assets.Bonds.expected_return: {low: 3.7%, high: 4.7%}
  assets.Equities.expected_return: {low: 6%, high: 10%}
