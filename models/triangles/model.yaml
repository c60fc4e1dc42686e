# Written by planner calibrate. No data gives the values marked as assumed: replace them.
# Whatever you change, add or remove is your selection, and stays when you calibrate again.
format: 1
capital: 98300                  # assumed 98300
risk_free: 4.80%                # assumed 4.80%
basis: discounted               # assumed discounted
interest_rate_volatility: 0.87%  # indicated 0.87% ± 0.10%
cost_of_capital: 10%            # assumed 10%
tax_rate: 21%                   # assumed 21%
gain_confidence: 75%            # indicated 75%
market: Equities                # assumed Equities

lines:
  Motor:
    premium: 71960              # indicated 71960
    loss_ratio: 68.5%           # indicated 68.5% ± 2.3%
    loss_cv: 6.9%               # indicated 6.9% ± 1.6%
    skewness: 0.5               # indicated 0.5
    beta: 0.071                 # indicated 0.071 ± 0.066
    payout: [42.6%, 28.2%, 13.7%, 7.5%, 4.1%, 2.1%, 1.0%, 0.5%, 0.2%, 0.0%, 0.1%]
    reserves: 56434             # indicated 56434 ± 4647
    reserve_cv: 8.0%            # indicated 8.0% ± 2.0%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_payout: [49.0%, 24.9%, 13.2%, 6.9%, 3.3%, 1.6%, 0.7%, 0.2%, 0.1%, 0.1%]
    funds_coefficient: 0.189    # indicated 0.189
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 5037        # assumed 5037
    min_premium: 53970          # assumed 53970
    max_premium: 89950          # assumed 89950
    new_business_penalty: 5%    # assumed 5%
  Property:
    premium: 39920              # indicated 39920
    loss_ratio: 60.7%           # indicated 60.7% ± 5.4%
    loss_cv: 26.7%              # indicated 26.7% ± 6.3%
    skewness: 0.5               # indicated 0.5
    beta: -0.003                # indicated -0.003 ± 0.096
    payout: [67.2%, 25.9%, 5.1%, 1.3%, 0.5%]
    reserves: 8933              # indicated 8933 ± 847.6
    reserve_cv: 9.3%            # indicated 9.3% ± 2.3%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_payout: [78.4%, 16.2%, 4.2%, 1.2%]
    funds_coefficient: 0.131    # indicated 0.131
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 2794        # assumed 2794
    min_premium: 29940          # assumed 29940
    max_premium: 49900          # assumed 49900
    new_business_penalty: 5%    # assumed 5%
  Liability:
    premium: 23170              # indicated 23170
    loss_ratio: 66.6%           # indicated 66.6% ± 5.2%
    loss_cv: 18.9%              # indicated 18.9% ± 4.4%
    skewness: 0.5               # indicated 0.5
    beta: -0.055                # indicated -0.055 ± 0.093
    payout: [10.0%, 17.0%, 19.6%, 16.9%, 13.2%, 9.2%, 5.9%, 3.8%, 2.0%, 1.0%, 0.8%, 0.4%, 0.2%]
    reserves: 45292             # indicated 45292 ± 1920
    reserve_cv: 3.4%            # indicated 3.4% ± 0.9%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_payout: [28.0%, 23.6%, 17.6%, 12.2%, 7.8%, 4.8%, 2.9%, 1.5%, 0.8%, 0.5%, 0.2%, 0.1%]
    funds_coefficient: 0.302    # indicated 0.302
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 1622        # assumed 1622
    min_premium: 17378          # assumed 17378
    max_premium: 28962          # assumed 28962
    new_business_penalty: 5%    # assumed 5%

assets:
  Cash:
    expected_return: 4.80%      # indicated 4.80%
    volatility: 0               # assumed 0
    weight: 10.0%               # assumed 10.0%
    min_weight: 5.0%            # assumed 5.0%
    max_weight: 20.0%           # assumed 20.0%
  Treasuries:
    expected_return: 6.22%      # indicated 6.22% ± 0.83%
    volatility: 0.0%            # indicated 0.0%
    duration: 7.0               # assumed 7.0
    weight: 40.0%               # assumed 40.0%
    min_weight: 30.0%           # assumed 30.0%
    max_weight: 50.0%           # assumed 50.0%
  Corporate bonds:
    expected_return: 6.17%      # indicated 6.17% ± 0.69%
    volatility: 4.1%            # indicated 4.1% ± 0.5%
    duration: 3.4               # indicated 3.4 ± 0.7
    weight: 35.0%               # assumed 35.0%
    min_weight: 25.0%           # assumed 25.0%
    max_weight: 45.0%           # assumed 45.0%
  Equities:
    expected_return: 10.11%     # indicated 10.11% ± 2.35%
    volatility: 17.2%           # indicated 17.2% ± 1.9%
    weight: 15.0%               # assumed 15.0%
    min_weight: 5.0%            # assumed 5.0%
    max_weight: 25.0%           # assumed 25.0%

scenarios:
  count: 100000                 # assumed 100000

correlations:
  - [Motor, Property, 0.34]     # indicated 0.34 ± 0.16
  - [Motor, Liability, 0.04]    # indicated 0.04 ± 0.18
  - [Motor, Motor reserves, 0.52]  # indicated 0.52 ± 0.13
  - [Motor, Property reserves, 0.03]  # indicated 0.03 ± 0.19
  - [Motor, Liability reserves, 0.17]  # indicated 0.17 ± 0.18
  - [Property, Liability, 0.11]  # indicated 0.11 ± 0.18
  - [Property, Motor reserves, 0.33]  # indicated 0.33 ± 0.17
  - [Property, Property reserves, 0.41]  # indicated 0.41 ± 0.15
  - [Property, Liability reserves, 0.12]  # indicated 0.12 ± 0.18
  - [Liability, Motor reserves, 0.04]  # indicated 0.04 ± 0.19
  - [Liability, Property reserves, 0.07]  # indicated 0.07 ± 0.18
  - [Liability, Liability reserves, 0.11]  # indicated 0.11 ± 0.18
  - [Motor reserves, Property reserves, 0.12]  # indicated 0.12 ± 0.18
  - [Motor reserves, Liability reserves, 0.11]  # indicated 0.11 ± 0.18
  - [Property reserves, Liability reserves, 0.32]  # indicated 0.32 ± 0.17
  - [Interest rates, Corporate bonds, 0.00]  # indicated 0.00 ± 0.13
  - [Interest rates, Equities, -0.03]  # indicated -0.03 ± 0.13
  - [Corporate bonds, Equities, 0.40]  # indicated 0.40 ± 0.11

limits:
  tvar:
    level: 99%                  # assumed 99%
    coverage: 3.33              # assumed 3.33
  ruin_probability: 0.5%        # assumed 0.5%
  premium_to_capital: 3         # assumed 3

calibration_warnings:
  - claims.csv is read as cumulative paid claims.
  - "Liability: only 10.0% of 2025's claims have emerged, so the chain ladder is erratic there. Check reserves."

# From claims.csv at the end of 2025, and returns.csv (1986 to 2025).
estimates:
  capital: {indicated: 98300, source: "assumed: 40% of premium plus reserves"}
  risk_free: {indicated: 4.80%, source: "assumed: the latest return on cash in returns.csv (1986 to 2025)"}
  basis: {indicated: discounted, source: assumed}
  interest_rate_volatility: {indicated: 0.87%, standard_error: 0.10%, source: the volatility of Treasuries over their assumed duration}
  cost_of_capital: {indicated: 10%, source: "assumed: used only for targets"}
  tax_rate: {indicated: 21%, source: "assumed: the US federal rate, used for returns and targets"}
  gain_confidence: {indicated: 75%, source: the back-test on Schedule P}
  market: {indicated: Equities, source: assumed}
  lines.Motor.premium: {indicated: 71960, source: earned in 2025}
  lines.Motor.loss_ratio: {indicated: 68.5%, standard_error: 2.3%, source: "own 69.0% weighted 88%, all lines 65.3% weighted 12%"}
  lines.Motor.loss_cv: {indicated: 6.9%, standard_error: 1.6%, source: "years vary by 4.1 points, and the error of loss_ratio adds"}
  lines.Motor.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Motor.beta: {indicated: 0.071, standard_error: 0.066, source: "0.13 ± 0.09 on 10 years, shrunk towards 0"}
  lines.Motor.payout: {indicated: [42.6%, 28.2%, 13.7%, 7.5%, 4.1%, 2.1%, 1.0%, 0.5%, 0.2%, 0.0%, 0.1%], source: "the chain ladder on paid claims, with a tail"}
  lines.Motor.reserves: {indicated: 56434, standard_error: 4647, source: "the chain ladder on paid claims, with a tail of 1.001; Mack's error"}
  lines.Motor.reserve_cv: {indicated: 8.0%, standard_error: 2.0%, source: "Merz-Wüthrich: own 8.0% weighted 100%"}
  lines.Motor.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Motor.reserve_payout: {indicated: [49.0%, 24.9%, 13.2%, 6.9%, 3.3%, 1.6%, 0.7%, 0.2%, 0.1%, 0.1%], source: "payout, by origin"}
  lines.Motor.funds_coefficient: {indicated: 0.189, source: "for the nominal basis: half of 1 - 33% expenses - 29.2% paid at once"}
  lines.Motor.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Motor.fixed_expenses: {indicated: 5037, source: "assumed: 7% of today's premium"}
  lines.Motor.min_premium: {indicated: 53970, source: "assumed: 75% of today's premium"}
  lines.Motor.max_premium: {indicated: 89950, source: "assumed: 125% of today's premium"}
  lines.Motor.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  lines.Property.premium: {indicated: 39920, source: earned in 2025}
  lines.Property.loss_ratio: {indicated: 60.7%, standard_error: 5.4%, source: "own 55.0% weighted 45%, all lines 65.3% weighted 55%"}
  lines.Property.loss_cv: {indicated: 26.7%, standard_error: 6.3%, source: "years vary by 15.3 points, and the error of loss_ratio adds"}
  lines.Property.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Property.beta: {indicated: -0.003, standard_error: 0.096, source: "-0.03 ± 0.35 on 10 years, shrunk towards 0"}
  lines.Property.payout: {indicated: [67.2%, 25.9%, 5.1%, 1.3%, 0.5%], source: "the chain ladder on paid claims, with a tail"}
  lines.Property.reserves: {indicated: 8933, standard_error: 847.6, source: "the chain ladder on paid claims, with a tail of 1.000; Mack's error"}
  lines.Property.reserve_cv: {indicated: 9.3%, standard_error: 2.3%, source: "Merz-Wüthrich: own 9.3% weighted 100%"}
  lines.Property.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Property.reserve_payout: {indicated: [78.4%, 16.2%, 4.2%, 1.2%], source: "payout, by origin"}
  lines.Property.funds_coefficient: {indicated: 0.131, source: "for the nominal basis: half of 1 - 33% expenses - 40.8% paid at once"}
  lines.Property.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Property.fixed_expenses: {indicated: 2794, source: "assumed: 7% of today's premium"}
  lines.Property.min_premium: {indicated: 29940, source: "assumed: 75% of today's premium"}
  lines.Property.max_premium: {indicated: 49900, source: "assumed: 125% of today's premium"}
  lines.Property.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  lines.Liability.premium: {indicated: 23170, source: earned in 2025}
  lines.Liability.loss_ratio: {indicated: 66.6%, standard_error: 5.2%, source: "own 68.0% weighted 49%, all lines 65.3% weighted 51%"}
  lines.Liability.loss_cv: {indicated: 18.9%, standard_error: 4.4%, source: "years vary by 11.5 points, and the error of loss_ratio adds"}
  lines.Liability.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Liability.beta: {indicated: -0.055, standard_error: 0.093, source: "-0.40 ± 0.25 on 10 years, shrunk towards 0"}
  lines.Liability.payout: {indicated: [10.0%, 17.0%, 19.6%, 16.9%, 13.2%, 9.2%, 5.9%, 3.8%, 2.0%, 1.0%, 0.8%, 0.4%, 0.2%], source: "the chain ladder on paid claims, with a tail"}
  lines.Liability.reserves: {indicated: 45292, standard_error: 1920, source: "the chain ladder on paid claims, with a tail of 1.014; Mack's error"}
  lines.Liability.reserve_cv: {indicated: 3.4%, standard_error: 0.9%, source: "Merz-Wüthrich: own 3.4% weighted 100%"}
  lines.Liability.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Liability.reserve_payout: {indicated: [28.0%, 23.6%, 17.6%, 12.2%, 7.8%, 4.8%, 2.9%, 1.5%, 0.8%, 0.5%, 0.2%, 0.1%], source: "payout, by origin"}
  lines.Liability.funds_coefficient: {indicated: 0.302, source: "for the nominal basis: half of 1 - 33% expenses - 6.7% paid at once"}
  lines.Liability.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Liability.fixed_expenses: {indicated: 1622, source: "assumed: 7% of today's premium"}
  lines.Liability.min_premium: {indicated: 17378, source: "assumed: 75% of today's premium"}
  lines.Liability.max_premium: {indicated: 28962, source: "assumed: 125% of today's premium"}
  lines.Liability.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  assets.Cash.expected_return: {indicated: 4.80%, source: risk_free}
  assets.Cash.volatility: {indicated: 0, source: "assumed: held for the year"}
  assets.Cash.weight: {indicated: 10.0%, source: assumed}
  assets.Cash.min_weight: {indicated: 5.0%, source: assumed}
  assets.Cash.max_weight: {indicated: 20.0%, source: assumed}
  assets.Treasuries.expected_return: {indicated: 6.22%, standard_error: 0.83%, source: "risk_free + 1.42%: the mean of Treasuries over cash, 1.20%, shrunk towards a common price of risk"}
  assets.Treasuries.volatility: {indicated: 0.0%, source: "Treasuries over cash, beyond what interest rates explain"}
  assets.Treasuries.duration: {indicated: 7.0, source: "assumed: a ten-year bond"}
  assets.Treasuries.weight: {indicated: 40.0%, source: assumed}
  assets.Treasuries.min_weight: {indicated: 30.0%, source: assumed}
  assets.Treasuries.max_weight: {indicated: 50.0%, source: assumed}
  assets.Corporate bonds.expected_return: {indicated: 6.17%, standard_error: 0.69%, source: "risk_free + 1.67%: the mean of Corporate bonds over cash, 1.79%, shrunk towards a common price of risk, less 0.3% assumed defaults"}
  assets.Corporate bonds.volatility: {indicated: 4.1%, standard_error: 0.5%, source: "Corporate bonds over cash, beyond what interest rates explain"}
  assets.Corporate bonds.duration: {indicated: 3.4, standard_error: 0.7, source: its slope on interest rates}
  assets.Corporate bonds.weight: {indicated: 35.0%, source: assumed}
  assets.Corporate bonds.min_weight: {indicated: 25.0%, source: assumed}
  assets.Corporate bonds.max_weight: {indicated: 45.0%, source: assumed}
  assets.Equities.expected_return: {indicated: 10.11%, standard_error: 2.35%, source: "risk_free + 5.31%: the mean of Equities over cash, 5.50%, shrunk towards a common price of risk"}
  assets.Equities.volatility: {indicated: 17.2%, standard_error: 1.9%, source: Equities over cash}
  assets.Equities.weight: {indicated: 15.0%, source: assumed}
  assets.Equities.min_weight: {indicated: 5.0%, source: assumed}
  assets.Equities.max_weight: {indicated: 25.0%, source: assumed}
  scenarios.count: {indicated: 100000, source: "assumed: for checking the plan on skewed claims"}
  correlations.Motor.Property: {indicated: 0.34, standard_error: 0.16, source: "10 periods, shrunk"}
  correlations.Motor.Liability: {indicated: 0.04, standard_error: 0.18, source: "10 periods, shrunk"}
  correlations.Motor.Motor reserves: {indicated: 0.52, standard_error: 0.13, source: "9 periods, shrunk"}
  correlations.Motor.Property reserves: {indicated: 0.03, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Motor.Liability reserves: {indicated: 0.17, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Property.Liability: {indicated: 0.11, standard_error: 0.18, source: "10 periods, shrunk"}
  correlations.Property.Motor reserves: {indicated: 0.33, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Property.Property reserves: {indicated: 0.41, standard_error: 0.15, source: "9 periods, shrunk"}
  correlations.Property.Liability reserves: {indicated: 0.12, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Liability.Motor reserves: {indicated: 0.04, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Liability.Property reserves: {indicated: 0.07, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Liability.Liability reserves: {indicated: 0.11, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Motor reserves.Property reserves: {indicated: 0.12, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Motor reserves.Liability reserves: {indicated: 0.11, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Property reserves.Liability reserves: {indicated: 0.32, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Interest rates.Corporate bonds: {indicated: 0.00, standard_error: 0.13, source: "40 periods, shrunk"}
  correlations.Interest rates.Equities: {indicated: -0.03, standard_error: 0.13, source: "40 periods, shrunk"}
  correlations.Corporate bonds.Equities: {indicated: 0.40, standard_error: 0.11, source: "40 periods, shrunk"}
  limits.tvar.level: {indicated: 99%, source: assumed}
  limits.tvar.coverage: {indicated: 3.33, source: "assumed: today's, from 1 to 10, so the plan takes no more risk than today. It is no requirement"}
  limits.ruin_probability: {indicated: 0.5%, source: assumed}
  limits.premium_to_capital: {indicated: 3, source: assumed}
