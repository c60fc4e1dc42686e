format: 1
name: Ten years
units: USD m
capital: 330
risk_free: 3%
cost_of_capital: 9%
tax_rate: 21%
market: Equities
objective: eva
horizon:
  years: 10
  terminal: going_concern
  dividend_share: 50%
  min_dividend: 0
  changes:
    3: {add: {lines.Property.loss_ratio: 2%}}
proposal:
  Motor premium: [310, 325, 340, 355, 370, 380, 390, 400, 410, 420]
  Motor yearly rate change: [3%, 3%, 2%, 2%, 2%]
  Equities weight: [12%, 12%, 15%]
  Bonds weight: [78%, 78%, 75%]
  dividend: [0, 20, 20, 22, 24]
lines:
  Motor: {premium: 300, loss_ratio: 71%, loss_cv: 8%, expense_ratio: 25%, funds_coefficient: 0.3,
    payout: [50%, 30%, 20%], reserves: 150, reserve_cv: 7%, elasticity: 6, demand_curve: linear,
    min_rate_change: -5%, max_rate_change: 8%,
    adverse_selection: 10%, adjustment_cost: 0.05,
    market_rate_changes: [2%, 2%, 3%, 3%, 3%], loss_trends: [3%, 3%, 3%, 2%, 2%]}
  Property: {premium: 200, max_premium: 300, max_growth: 8%, loss_ratio: 60%, loss_cv: 28%, expense_ratio: 31%,
    funds_coefficient: 0.3, payout: [80%, 20%], reserves: 25, reserve_cv: 10%, adjustment_cost: 0.1,
    new_business_penalty: 6%, seasoning: [60%, 40%]}
  Liability: {premium: 160, max_premium: 260, min_growth: -10%, rate_change: 1%, loss_ratio: 73%, loss_cv: 17%, expense_ratio: 28%,
    funds_coefficient: 0.3, payout: [10%, 20%, 25%, 20%, 15%, 10%], reserves: 290, reserve_cv: 12%, adjustment_cost: 0.1}
assets:
  Cash: {weight: 10%, min_weight: 5%, expected_return: 3%, volatility: 0}
  Bonds: {weight: 80%, expected_return: 3.8%, volatility: 4%, trading_cost: 0.1%}
  Equities: {weight: 10%, max_weight: 20%, expected_return: 7.5%, volatility: 17%, trading_cost: 0.2%}
reinsurance:
  Property share: {kind: quota_share, lines: Property, commission: 33%, max_share: 50%}
correlations: [[Liability, Liability reserves, 0.4], [Motor, Motor reserves, 0.3], [Motor, Liability, 0.25], [Bonds, Equities, 0.2]]
limits:
  ruin_probability: 0.5%
  var: {level: 99.5%, coverage: 150%}
  combined_ratio: 99%
stresses:
  Crash: {shocks: {Equities: -40%, Bonds: -5%}, year: 3}
  Reserves short: {shocks: {Liability reserves: 20%}, year: 2}
  Soft market: {add: {lines.*.loss_ratio: 3%}, year: 2}
