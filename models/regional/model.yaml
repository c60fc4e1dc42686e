# A made-up US regional insurer. README.md says which figures come from Schedule P.
format: 1
name: Example Regional Insurance
units: USD m
capital: 185
opening_investments: 518
risk_free: 3.5%
tax_rate: 21%
cost_of_capital: 9%
market: Equities
risk_model: scenarios
scenarios: {count: 150000, seed: 1, copula: t, degrees_of_freedom: 5, confidence: 90%}   # a safety margin

# `premium` is today's, and `proposed_premium` is management's own plan. Expenses include
# unallocated claims expenses. Property's loss ratios leave out the catastrophes below.
lines:
  Homeowners:
    premium: 90
    proposed_premium: 100
    min_premium: 72
    max_premium: 115
    loss_ratio: 47%
    loss_cv: 13%
    distribution: gamma
    expense_ratio: 29%
    fixed_expenses: 4.5
    funds_coefficient: 0.25
    payout: [75%, 20%, 5%]
    reserves: 15
    reserve_cv: 9%
    new_business_penalty: 3%
    adjustment_cost: 0.08
  Commercial property:
    premium: 45
    proposed_premium: 48
    min_premium: 36
    max_premium: 58
    loss_ratio: 43%
    loss_cv: 24%
    distribution: lognormal
    expense_ratio: 31%
    fixed_expenses: 2.3
    funds_coefficient: 0.25
    payout: [65%, 28%, 7%]
    reserves: 10
    reserve_cv: 11%
    new_business_penalty: 3%
    adjustment_cost: 0.08
  Private auto:
    premium: 118
    proposed_premium: 132
    min_premium: 80
    max_premium: 148
    loss_ratio: 71.6%
    loss_cv: 14.9%
    distribution: lognormal
    expense_ratio: 32%
    fixed_expenses: 3.5
    funds_coefficient: 0.191
    payout: [40.2%, 27.2%, 14.7%, 9.7%, 4.6%, 2.0%, 0.7%, 0.4%, 0.1%, 0.0%, 0.4%]
    reserves: 108.4
    reserve_cv: 7.6%
    new_business_penalty: 3%
    adjustment_cost: 0.08
  Commercial auto:
    premium: 33.6
    proposed_premium: 34
    min_premium: 26
    max_premium: 44
    loss_ratio: 62.1%
    loss_cv: 26.3%
    distribution: lognormal
    expense_ratio: 33%
    fixed_expenses: 1.8
    funds_coefficient: 0.233
    payout: [33.0%, 23.9%, 17.6%, 13.1%, 9.0%, 2.3%, 0.6%, 0.3%, 0.2%]
    reserves: 37.6
    reserve_cv: 10.4%
    new_business_penalty: 3%
    adjustment_cost: 0.08
  Workers compensation:
    premium: 83.6
    proposed_premium: 84
    min_premium: 66
    max_premium: 108
    loss_ratio: 60.1%
    loss_cv: 25.6%
    distribution: lognormal
    expense_ratio: 33%
    fixed_expenses: 4.2
    funds_coefficient: 0.247
    payout: [29.3%, 33.6%, 16.0%, 8.7%, 3.9%, 2.0%, 2.0%, 1.1%, 0.6%, 0.1%, 0.7%, 0.5%, 0.4%, 0.3%, 0.3%, 0.2%, 0.2%, 0.1%]
    reserves: 79.4
    reserve_cv: 8.5%
    new_business_penalty: 3%
    adjustment_cost: 0.08
  Other liability:
    premium: 88.6
    proposed_premium: 90
    min_premium: 70
    max_premium: 114
    loss_ratio: 59.1%
    loss_cv: 27.6%
    distribution: lognormal
    expense_ratio: 35%
    fixed_expenses: 4.4
    funds_coefficient: 0.243
    payout: [31.0%, 22.6%, 20.5%, 10.1%, 7.5%, 4.8%, 1.8%, 0.8%, 0.7%, 0.2%]
    reserves: 83
    reserve_cv: 11.0%
    new_business_penalty: 3%
    adjustment_cost: 0.08

catastrophes:                   # gross losses, at today's premium
  Hurricane:
    frequency: 0.35
    severity: {distribution: lognormal, mean: 32, cv: 140%, max_loss: 700}
    lines: {Homeowners: 70%, Commercial property: 30%}
  Hail:
    frequency: 2.5
    severity: {distribution: gamma, mean: 4, cv: 110%}
    lines: {Homeowners: 75%, Commercial property: 25%}

reinsurance:                    # a tower of three layers; prices are for 100%
  30 xs 30:
    {kind: per_occurrence, lines: [Homeowners, Commercial property], retention: 30, limit: 30,
     price: 3.3, reinstatements: 1, price_follows: expected_loss, share: 90%, max_share: 95%}
  70 xs 60:
    {kind: per_occurrence, lines: [Homeowners, Commercial property], retention: 60, limit: 70,
     price: 3.4, reinstatements: 1, price_follows: expected_loss, share: 90%, max_share: 95%}
  320 xs 130:
    {kind: per_occurrence, lines: [Homeowners, Commercial property], retention: 130, limit: 320,
     price: 3.8, reinstatements: 1, price_follows: expected_loss, share: 90%, max_share: 100%}

assets:
  Cash: {weight: 8%, min_weight: 5%, expected_return: 3.5%, volatility: 0}
  Government bonds: {weight: 35%, min_weight: 25%, expected_return: 4%, volatility: 4.5%}
  Corporate bonds: {weight: 42%, max_weight: 50%, expected_return: 4.7%, volatility: 6%}
  Equities:
    {weight: 15%, max_weight: 18%, expected_return: 8%, volatility: 17%,
     distribution: student_t, degrees_of_freedom: 6}

correlations:
  - [Homeowners, Commercial property, 0.4]
  - [Private auto, Commercial auto, 0.45]
  - [Private auto, Workers compensation, 0.45]
  - [Private auto, Other liability, 0.45]
  - [Commercial auto, Workers compensation, 0.45]
  - [Commercial auto, Other liability, 0.45]
  - [Workers compensation, Other liability, 0.45]
  - [Private auto, Private auto reserves, 0.3]
  - [Commercial auto, Commercial auto reserves, 0.3]
  - [Workers compensation, Workers compensation reserves, 0.3]
  - [Other liability, Other liability reserves, 0.3]
  - [Private auto reserves, Commercial auto reserves, 0.3]
  - [Workers compensation reserves, Other liability reserves, 0.3]
  - [Government bonds, Corporate bonds, 0.75]
  - [Corporate bonds, Equities, 0.35]

limits:
  epd_ratio: 0.02%
  ruin_probability: 0.5%        # 1 year in 200
  pml: {return_period: 200, max_loss: 50}   # net of the tower
  rbc:                          # the regulatory floor
    coverage: 300%
    charges:
      R1: {factors: {Corporate bonds: 1%}}
      R2: {factors: {Equities: 15%}}
      R4:
        factors:
          {Homeowners reserves: 10%, Commercial property reserves: 12%, Private auto reserves: 10%,
           Commercial auto reserves: 14%, Workers compensation reserves: 13%, Other liability reserves: 25%}
      R5:
        factors:
          {Homeowners: 15%, Commercial property: 15%, Private auto: 13%, Commercial auto: 17%,
           Workers compensation: 15%, Other liability: 16%}
      Rcat: {amount: 40}        # today's; it moves with the net 1-in-100 loss
