format: 1
capital: 200
risk_free: 3%
risk_model: scenarios
scenarios: {count: 5000}
lines:
  Property: {premium: 200, max_premium: 250, loss_ratio: 45%, loss_cv: 15%, expense_ratio: 30%}
  Cyber: {premium: 0, min_premium: 10, max_premium: 20, loss_ratio: 55%, loss_cv: 40%, expense_ratio: 28%, entry_cost: 1}
catastrophes:
  Storm:
    frequency: 0.5
    severity: {distribution: lognormal, mean: 30, cv: 170%, max_loss: 400}
    lines: {Property: 100%}
reinsurance:
  Tower:
    kind: per_occurrence
    lines: Property
    retention: 50
    limit: 300
    slices: 6
    quotes:
      Lower: {retention: 50, limit: 50, price: 4.6, max_share: 40%}
      Middle: {retention: 100, limit: 100, price: 4, share: 90%}
      Top: {retention: 200, limit: 150, price: 2.9, min_share: 60%, proposed_share: 75%}
assets:
  Cash: {weight: 100%, expected_return: 3%, volatility: 0}
limits:
  tvar: {level: 99%}
