# A regional insurer with hurricane-exposed property. The figures are made up for illustration.
# Compare the plan with the one from the same means and variances: --set risk_model=normal
format: 1
name: Coastal Mutual
units: USD m
capital: 200
risk_free: 3%
cost_of_capital: 10%
market: Equities
risk_model: scenarios

scenarios:
  count: 400000
  seed: 1
  copula: t                     # bad years come together
  degrees_of_freedom: 6

lines:                          # loss ratios exclude the catastrophes below
  Homeowners:
    division: Personal
    premium: 110
    min_premium: 55
    max_premium: 165
    loss_ratio: 46%
    loss_cv: 14%
    distribution: gamma
    expense_ratio: 30%
    funds_coefficient: 0.3
    new_business_penalty: 2%
    adjustment_cost: 0.08
  Commercial property:
    division: Commercial
    premium: 60
    min_premium: 30
    max_premium: 90
    loss_ratio: 43%
    loss_cv: 25%
    distribution: pareto
    expense_ratio: 32%
    funds_coefficient: 0.3
    new_business_penalty: 2%
    adjustment_cost: 0.08
  Motor:
    division: Personal
    premium: 130
    min_premium: 65
    max_premium: 195
    loss_ratio: 69%
    loss_cv: 8%
    distribution: lognormal
    expense_ratio: 26%
    funds_coefficient: 0.25
    reserves: 90
    reserve_cv: 7%
    reserve_distribution: lognormal
    new_business_penalty: 2%
    adjustment_cost: 0.08
  Liability:
    division: Commercial
    premium: 50
    min_premium: 25
    max_premium: 75
    loss_ratio: 65%
    loss_cv: 18%
    distribution: lognormal
    expense_ratio: 29%
    funds_coefficient: 0.3
    reserves: 110
    reserve_cv: 11%
    reserve_distribution: lognormal
    new_business_penalty: 2%
    adjustment_cost: 0.08
  Cyber:                        # a candidate: written at a viable size, or not at all
    division: Commercial
    optional: true
    premium: 0
    min_premium: 10
    max_premium: 25
    loss_ratio: 55%
    loss_cv: 45%
    distribution: lognormal
    expense_ratio: 28%
    fixed_expenses: 1.5
    entry_cost: 1
    funds_coefficient: 0.3
    new_business_penalty: 2%

catastrophes:                   # losses are gross, at today's premium
  Hurricane:
    frequency: 0.45
    severity: {distribution: lognormal, mean: 34, cv: 170%, max_loss: 500}
    lines: {Homeowners: 62%, Commercial property: 35%, Motor: 3%}
  Hail:
    frequency: 2
    severity: {distribution: gamma, mean: 2.5, cv: 100%}
    lines: {Homeowners: 55%, Commercial property: 25%, Motor: 20%}

reinsurance:                    # at most one programme is bought; prices are for 100%
  Cat layer:
    programme: Excess of loss
    kind: per_occurrence
    lines: [Homeowners, Commercial property]
    retention: 150
    limit: 200
    price: 8
    reinstatements: 1
    share: 25%                  # today's
    max_share: 80%
  Homeowners quota share:
    programme: Proportional
    kind: quota_share
    lines: Homeowners
    commission: 30%
    min_share: 10%
    max_share: 50%

assets:
  Cash: {weight: 15%, expected_return: 3%, volatility: 0, min_weight: 10%}
  Bonds: {weight: 70%, expected_return: 4.2%, volatility: 5%}
  Equities:
    weight: 15%
    max_weight: 25%
    expected_return: 8%
    volatility: 17%
    distribution: student_t
    degrees_of_freedom: 5

correlations:                   # the copula's; the plan reports those achieved
  - [Homeowners, Commercial property, 0.4]
  - [Motor, Liability, 0.3]
  - [Motor, Motor reserves, 0.5]
  - [Liability, Liability reserves, 0.5]
  - [Motor reserves, Liability reserves, 0.3]
  - [Bonds, Equities, 0.1]

limits:
  ruin_probability: 0.5%
  epd_ratio: 0.1%
  earnings: {level: 90%, max_loss: 70}   # the mean loss in the worst year in ten
  premium_to_capital: 2.5
