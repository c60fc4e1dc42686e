# Keys that the other models state only in another place. The figures are made up.
format: 1
capital: 150
risk_free: 3%
cost_of_capital: 10%
risk_model: scenarios
scenarios: {count: 2000}
horizon:
  years: 2
  terminal: none
  changes:
    2: {set: {lines.Home.expense_ratio: 29%}}
lines:
  Home:
    premium: 100
    loss_ratio: 40%
    loss_cv: 10%
    expense_ratio: 30%
    funds_coefficient: 0.3
    segment: fire_and_property
    elasticity: 4
    demand_curve: constant
    large_claims: {frequency: 2, severity: {distribution: lognormal, mean: 2, cv: 100%, max_loss: 20}}
catastrophes:
  Storm: {frequency: 0.4, severity: {distribution: gamma, mean: 15, cv: 100%}, lines: {Home: 100%}}
assets:
  Cash: {asset_class: cash, weight: 90%, expected_return: 3%, volatility: 0}
  Roads: {asset_class: infrastructure_equity, weight: 10%, expected_return: 7%, volatility: 14%}
limits:
  rbc:
    coverage: 200%
    charges:
      R5: {factors: {Home: 20%}}
      Rcat: {amount: 55, pml: {return_period: 100, basis: aep, perils: Storm, today: 60}}
    filed: {R5: 21}
    anchor: true
    adjustments: {authorized_control_level: 1}
  rating: {coverage: 125%, own_funds_adjustment: -5, charges: {Premium: {factors: {Home: 30%}}}}
  solvency_ii:
    coverage: 100%
    rules: 2024
    catastrophe: 65
    catastrophe_pml: {return_period: 200, basis: oep, today: 66}
