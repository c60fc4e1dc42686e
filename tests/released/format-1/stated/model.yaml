# Every key that needs no table. The figures are made up.
format: 1
name: Every Key Mutual
units: EUR m
capital: 400
min_capital: 100
max_capital: 900
capital_raising_cost: 2%
market_value_of_equity: 450
risk_free: 3%
yield_curve: [3%, 3.2%, 3.3%]
interest_rate_volatility: 0.8%
inflation_volatility: 1%
cost_of_capital: 9%
frictional_cost: 2%
tax_rate: 21%
market: Equities
market_premium: 5%
objective: eva
max_gap: 1%
time_limit: 600
basis: discounted
risk_model: scenarios
repair_correlations: true
scenarios: {count: 2000, seed: 7, copula: t, degrees_of_freedom: 6, confidence: 90%}

lines:
  Motor:
    division: Personal
    premium: 200
    proposed_premium: 210
    min_premium: 150
    max_premium: 260
    loss_ratio: 68%
    loss_cv: 10%
    distribution: student_t
    degrees_of_freedom: 8
    beta: 0.02
    expense_ratio: 24%
    fixed_expenses: 6
    funds_coefficient: 0.4
    payout: [60%, 30%, 10%]
    inflation_exposure: 1.2
    reserves: 120
    reserve_payout: [70%, 30%]
    reserve_cv: 6%
    reserve_distribution: lognormal
    reserve_beta: 0.01
    new_business_penalty: 4%
    adjustment_cost: 0.3
    segment: motor_liability
    cost_of_capital: capm
  Prop. Cat:
    premium: 80
    min_premium: 40
    max_premium: 120
    loss_ratio: 0.4
    loss_cv: 0.2
    skewness: 0.8
    expense_ratio: 0.3
    funds: {upfront_expense_ratio: 20%, reserved_share: 30%, settlement_years: 1}
    payout: [80%, 20%]
    reserves: 20
    reserve_cv: 10%
    reserve_skewness: 0.5
    optional: true
    exit_cost: 3
    segment: fire_and_property
  2024:
    premium: 0
    min_premium: 10
    max_premium: 30
    loss_ratio: 55%
    loss_cv: 40%
    distribution: gamma
    expense_ratio: 30%
    payout: [50%, 50%]
    optional: yes
    entry_cost: 1
    requires: Prop. Cat
    segment: miscellaneous

assets:
  Cash: {weight: 20%, proposed_weight: 15%, expected_return: 3%, volatility: 0, min_amount: 20, liquidity: 100%, asset_class: cash}
  Bonds:
    weight: 70%
    proposed_weight: 75%
    expected_return: 4%
    volatility: 2%
    skewness: -0.5
    min_weight: 40%
    duration: 3
    liquidity: 80%
    trading_cost: 0.1%
    asset_class: corporate
    credit_step: 2
  Equities:
    weight: 10%
    expected_return: 8%
    volatility: 17%
    distribution: student_t
    degrees_of_freedom: 5
    beta: 1
    max_weight: 25%
    max_amount: 200
    asset_class: equity

catastrophes:
  Storm:
    lines: {Prop. Cat: 90%, Motor: 10%}
    frequency: 0.4
    severity: {distribution: pareto, mean: 20, cv: 120%, max_loss: 300}
    scale: 1.1

reinsurance:
  Share: {kind: quota_share, lines: Prop. Cat, commission: 28%, share: 10%, proposed_share: 20%, min_share: 5%, max_share: 50%, programme: Proportional}
  Layer:
    kind: per_occurrence
    lines: [Prop. Cat]
    retention: 30
    limit: 70
    price: 4
    reinstatements: 1
    reinstatement_cost: 50%
    scales_with_premium: true
    net_of: Share
    optional: true
    requires: [Prop. Cat]

correlations:
  - [Motor, Prop. Cat, 0.2]
  - [Motor, Motor reserves, 0.4]
  - [Interest rates, Claims inflation, 0.3]

limits:
  ruin_probability: 0.5%
  epd_ratio: 0.1%
  tvar: {level: 99%, coverage: 1.2}
  earnings: {level: 90%, max_loss: 60}
  premium_to_capital: 3
  rbc:
    coverage: 300%
    correlation: 0
    charges:
      R0: {amount: 2}
      R2: {factors: {Equities: 15%}}
  rating:
    coverage: 125%
    correlation: 0.1
    charges:
      Investments: {correlation: 0.5, charges: {Shares: {factors: {Equities: 25%}}, Credit: {factors: {Bonds: 3%}}}}
      Business: {amount: 2, outside: true}
  solvency_ii: {coverage: 150%, symmetric_adjustment: -2%, np_adjustment: false, catastrophe: 30, lapse: 2, concentration: 1, currency: 1, default: 4, life: 0, health: 0, operational: 8, loss_absorption: 5}
  groups:
    Property: {members: [Prop. Cat, 2024], min_share: 0%, max_share: 50%, min_amount: 0, max_amount: 140}
  duration_gap: 3
  liquidity: 50%
  turnover: 30%
  min_growth: -30%
  max_growth: 30%
  max_lines: 3

stresses:
  Bad year:
    set: {lines.Motor.loss_cv: 15%}
    add: {lines.*.loss_ratio: 5%}
    shocks: {Equities: -30%}

estimates:
  lines.Motor.loss_ratio: {indicated: 66%, standard_error: 2%, source: ten years, selected: true}
  lines.*.new_business_penalty: {low: 0%, high: 8%}
