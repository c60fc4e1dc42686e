format: 1
capital: 50
risk_model: scenarios
scenarios: {file: array.npy, columns: [Motor, Equities]}
lines: {Motor: {premium: 100, expense_ratio: 25%, funds_coefficient: 1}}
assets: {Equities: {weight: 100%}}
