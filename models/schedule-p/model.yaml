# Written by planner calibrate. No data gives the values marked as assumed: replace them.
# Whatever you change, add or remove is your selection, and stays when you calibrate again.
format: 1
name: Grinnell Mut Grp
units: USD thousands
capital: 133000                 # assumed 133000
risk_free: 4.48%                # assumed 4.48%
basis: discounted               # assumed discounted
interest_rate_volatility: 1.02%  # indicated 1.02% ± 0.08%
cost_of_capital: 10%            # assumed 10%
tax_rate: 21%                   # assumed 21%
gain_confidence: 75%            # indicated 75%
market: Equities                # assumed Equities

lines:
  Commercial auto:
    premium: 16846              # indicated 16846
    loss_ratio: 62.1%           # indicated 62.1% ± 7.2%
    loss_cv: 26.3%              # indicated 26.3% ± 5.0%
    skewness: 0.5               # indicated 0.5
    beta: 0.018                 # indicated 0.018 ± 0.095
    payout: [33.0%, 23.9%, 17.6%, 13.1%, 9.0%, 2.3%, 0.6%, 0.3%, 0.2%]
    reserves: 18836             # indicated 18836 ± 1817
    reserve_cv: 10.4%           # indicated 10.4% ± 2.0%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_development: -6.1%  # indicated -6.1%
    reserve_payout: [42.8%, 27.6%, 17.1%, 8.9%, 2.4%, 0.7%, 0.3%, 0.2%]
    funds_coefficient: 0.233    # indicated 0.233
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 1179        # assumed 1179
    min_premium: 12634          # assumed 12634
    max_premium: 21058          # assumed 21058
    new_business_penalty: 5%    # assumed 5%
  Other liability:
    premium: 44280              # indicated 44280
    loss_ratio: 59.1%           # indicated 59.1% ± 7.3%
    loss_cv: 27.6%              # indicated 27.6% ± 5.2%
    skewness: 0.5               # indicated 0.5
    beta: -0.014                # indicated -0.014 ± 0.064
    payout: [31.0%, 22.6%, 20.5%, 10.1%, 7.5%, 4.8%, 1.8%, 0.8%, 0.7%, 0.2%]
    reserves: 41464             # indicated 41464 ± 4574
    reserve_cv: 11.0%           # indicated 11.0% ± 2.1%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_development: -3.8%  # indicated -3.8%
    reserve_payout: [39.9%, 27.4%, 15.1%, 9.1%, 4.8%, 2.1%, 1.0%, 0.5%, 0.1%]
    funds_coefficient: 0.243    # indicated 0.243
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 3100        # assumed 3100
    min_premium: 33210          # assumed 33210
    max_premium: 55350          # assumed 55350
    new_business_penalty: 5%    # assumed 5%
  Private auto:
    premium: 59010              # indicated 59010
    loss_ratio: 71.6%           # indicated 71.6% ± 4.8%
    loss_cv: 14.9%              # indicated 14.9% ± 2.8%
    skewness: 0.5               # indicated 0.5
    beta: 0.069                 # indicated 0.069 ± 0.078
    payout: [40.2%, 27.2%, 14.7%, 9.7%, 4.6%, 2.0%, 0.7%, 0.4%, 0.1%, 0.0%, 0.4%]
    reserves: 54173             # indicated 54173 ± 4905
    reserve_cv: 7.6%            # indicated 7.6% ± 1.4%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_development: -7.0%  # indicated -7.0%
    reserve_payout: [47.1%, 25.6%, 14.7%, 6.5%, 3.2%, 1.2%, 0.7%, 0.3%, 0.3%, 0.4%]
    funds_coefficient: 0.191    # indicated 0.191
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 4131        # assumed 4131
    min_premium: 44258          # assumed 44258
    max_premium: 73762          # assumed 73762
    new_business_penalty: 5%    # assumed 5%
  Product liability:
    premium: 5413               # indicated 5413
    loss_ratio: 71.0%           # indicated 71.0% ± 30.3%
    loss_cv: 66.0%              # indicated 66.0% ± 12.5%
    skewness: 0.5               # indicated 0.5
    beta: -0.012                # indicated -0.012 ± 0.098
    payout: [9.4%, 11.4%, 19.0%, 12.6%, 6.7%, 5.2%, 8.6%, 6.1%, 18.5%, 2.5%]
    reserves: 10497             # indicated 10497 ± 6446
    reserve_cv: 41.3%           # indicated 41.3% ± 7.8%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_development: 8.8%   # indicated 8.8%
    reserve_payout: [19.3%, 17.3%, 14.0%, 10.9%, 12.4%, 9.9%, 8.0%, 7.3%, 0.9%]
    funds_coefficient: 0.302    # indicated 0.302
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 378.9       # assumed 378.9
    min_premium: 4060           # assumed 4060
    max_premium: 6766           # assumed 6766
    new_business_penalty: 5%    # assumed 5%
  Workers compensation:
    premium: 41773              # indicated 41773
    loss_ratio: 60.1%           # indicated 60.1% ± 7.0%
    loss_cv: 25.6%              # indicated 25.6% ± 5.0%
    skewness: 0.5               # indicated 0.5
    beta: -0.012                # indicated -0.012 ± 0.084
    payout: [29.3%, 33.6%, 16.0%, 8.7%, 3.9%, 2.0%, 2.0%, 1.1%, 0.6%, 0.1%, 0.7%, 0.5%, 0.4%, 0.3%, 0.3%, 0.2%, 0.2%, 0.1%]
    reserves: 39653             # indicated 39653 ± 3699
    reserve_cv: 8.5%            # indicated 8.5% ± 1.6%
    reserve_skewness: 0.5       # indicated 0.5
    reserve_development: -5.3%  # indicated -5.3%
    reserve_payout: [40.4%, 20.9%, 11.8%, 6.7%, 4.5%, 3.5%, 2.7%, 2.0%, 1.8%, 1.7%, 1.3%, 1.0%, 0.7%, 0.5%, 0.3%, 0.1%, 0.1%]
    funds_coefficient: 0.247    # indicated 0.247
    expense_ratio: 26%          # assumed 26%
    fixed_expenses: 2924        # assumed 2924
    min_premium: 31330          # assumed 31330
    max_premium: 52216          # assumed 52216
    new_business_penalty: 5%    # assumed 5%

assets:
  Cash:
    expected_return: 4.48%      # indicated 4.48%
    volatility: 0               # assumed 0
    weight: 10.0%               # assumed 10.0%
    min_weight: 5.0%            # assumed 5.0%
    max_weight: 20.0%           # assumed 20.0%
  Treasuries:
    expected_return: 6.11%      # indicated 6.11% ± 0.73%
    volatility: 0.0%            # indicated 0.0%
    duration: 7.0               # assumed 7.0
    weight: 40.0%               # assumed 40.0%
    min_weight: 30.0%           # assumed 30.0%
    max_weight: 50.0%           # assumed 50.0%
  Corporate bonds:
    expected_return: 7.31%      # indicated 7.31% ± 0.79%
    volatility: 5.9%            # indicated 5.9% ± 0.5%
    duration: 4.9               # indicated 4.9 ± 0.6
    weight: 35.0%               # assumed 35.0%
    min_weight: 25.0%           # assumed 25.0%
    max_weight: 45.0%           # assumed 45.0%
  Equities:
    expected_return: 12.05%     # indicated 12.05% ± 2.06%
    volatility: 20.1%           # indicated 20.1% ± 1.6%
    weight: 15.0%               # assumed 15.0%
    min_weight: 5.0%            # assumed 5.0%
    max_weight: 25.0%           # assumed 25.0%

scenarios:
  count: 100000                 # assumed 100000

correlations:
  - [Commercial auto, Other liability, 0.14]  # indicated 0.14 ± 0.18
  - [Commercial auto, Private auto, 0.21]  # indicated 0.21 ± 0.17
  - [Commercial auto, Product liability, -0.01]  # indicated -0.01 ± 0.18
  - [Commercial auto, Workers compensation, 0.00]  # indicated 0.00 ± 0.19
  - [Commercial auto, Commercial auto reserves, 0.39]  # indicated 0.39 ± 0.16
  - [Commercial auto, Other liability reserves, 0.03]  # indicated 0.03 ± 0.19
  - [Commercial auto, Private auto reserves, -0.10]  # indicated -0.10 ± 0.18
  - [Commercial auto, Product liability reserves, -0.10]  # indicated -0.10 ± 0.18
  - [Commercial auto, Workers compensation reserves, -0.06]  # indicated -0.06 ± 0.19
  - [Other liability, Private auto, 0.01]  # indicated 0.01 ± 0.18
  - [Other liability, Product liability, 0.20]  # indicated 0.20 ± 0.18
  - [Other liability, Workers compensation, 0.25]  # indicated 0.25 ± 0.17
  - [Other liability, Commercial auto reserves, 0.14]  # indicated 0.14 ± 0.18
  - [Other liability, Other liability reserves, 0.44]  # indicated 0.44 ± 0.15
  - [Other liability, Private auto reserves, 0.24]  # indicated 0.24 ± 0.18
  - [Other liability, Product liability reserves, -0.01]  # indicated -0.01 ± 0.19
  - [Other liability, Workers compensation reserves, 0.10]  # indicated 0.10 ± 0.18
  - [Private auto, Product liability, 0.28]  # indicated 0.28 ± 0.17
  - [Private auto, Workers compensation, 0.15]  # indicated 0.15 ± 0.18
  - [Private auto, Commercial auto reserves, -0.05]  # indicated -0.05 ± 0.19
  - [Private auto, Other liability reserves, -0.13]  # indicated -0.13 ± 0.18
  - [Private auto, Private auto reserves, 0.16]  # indicated 0.16 ± 0.18
  - [Private auto, Product liability reserves, -0.01]  # indicated -0.01 ± 0.19
  - [Private auto, Workers compensation reserves, 0.14]  # indicated 0.14 ± 0.18
  - [Product liability, Workers compensation, 0.36]  # indicated 0.36 ± 0.16
  - [Product liability, Commercial auto reserves, -0.07]  # indicated -0.07 ± 0.18
  - [Product liability, Other liability reserves, 0.00]  # indicated 0.00 ± 0.19
  - [Product liability, Private auto reserves, 0.09]  # indicated 0.09 ± 0.18
  - [Product liability, Product liability reserves, 0.33]  # indicated 0.33 ± 0.17
  - [Product liability, Workers compensation reserves, 0.21]  # indicated 0.21 ± 0.18
  - [Workers compensation, Commercial auto reserves, 0.04]  # indicated 0.04 ± 0.19
  - [Workers compensation, Other liability reserves, 0.22]  # indicated 0.22 ± 0.18
  - [Workers compensation, Private auto reserves, 0.27]  # indicated 0.27 ± 0.18
  - [Workers compensation, Product liability reserves, 0.15]  # indicated 0.15 ± 0.18
  - [Workers compensation, Workers compensation reserves, 0.51]  # indicated 0.51 ± 0.14
  - [Commercial auto reserves, Other liability reserves, 0.26]  # indicated 0.26 ± 0.17
  - [Commercial auto reserves, Private auto reserves, 0.32]  # indicated 0.32 ± 0.17
  - [Commercial auto reserves, Product liability reserves, 0.10]  # indicated 0.10 ± 0.18
  - [Commercial auto reserves, Workers compensation reserves, 0.26]  # indicated 0.26 ± 0.17
  - [Other liability reserves, Private auto reserves, 0.35]  # indicated 0.35 ± 0.16
  - [Other liability reserves, Product liability reserves, 0.27]  # indicated 0.27 ± 0.17
  - [Other liability reserves, Workers compensation reserves, 0.18]  # indicated 0.18 ± 0.18
  - [Private auto reserves, Product liability reserves, 0.24]  # indicated 0.24 ± 0.17
  - [Private auto reserves, Workers compensation reserves, 0.35]  # indicated 0.35 ± 0.16
  - [Product liability reserves, Workers compensation reserves, 0.16]  # indicated 0.16 ± 0.18
  - [Interest rates, Corporate bonds, 0.00]  # indicated 0.00 ± 0.10
  - [Interest rates, Equities, -0.14]  # indicated -0.14 ± 0.10
  - [Corporate bonds, Equities, 0.37]  # indicated 0.37 ± 0.09

limits:
  tvar:
    level: 99%                  # assumed 99%
    coverage: 2.81              # assumed 2.81
  ruin_probability: 0.5%        # assumed 0.5%
  premium_to_capital: 3         # assumed 3

calibration_warnings:
  - "Product liability: reserves have run off 23% a year worse than booked. reserve_development allows for some of that, but loss_ratio may be low too."
  - "Workers compensation: no loss ratio is taken from 2001 (the file's premiums are unsound: most companies' halve or double)."
  - "Returns not used: small_cap, home_price, gold and inflation. Choose columns with --asset."

# From Schedule P group 5185 in clrd2025.csv (net of reinsurance) at the end of 2007, and
# damodaran_annual_1928_2025.csv (1928 to 2007).
estimates:
  name: {indicated: Grinnell Mut Grp, source: Schedule P group 5185 in clrd2025.csv (net of reinsurance)}
  units: {indicated: USD thousands, source: Schedule P group 5185 in clrd2025.csv (net of reinsurance)}
  capital: {indicated: 133000, source: "assumed: 40% of premium plus reserves"}
  risk_free: {indicated: 4.48%, source: "assumed: the latest return on cash in damodaran_annual_1928_2025.csv (1928 to 2007)"}
  basis: {indicated: discounted, source: assumed}
  interest_rate_volatility: {indicated: 1.02%, standard_error: 0.08%, source: the volatility of Treasuries over their assumed duration}
  cost_of_capital: {indicated: 10%, source: "assumed: used only for targets"}
  tax_rate: {indicated: 21%, source: "assumed: the US federal rate, used for returns and targets"}
  gain_confidence: {indicated: 75%, source: the back-test on Schedule P}
  market: {indicated: Equities, source: assumed}
  lines.Commercial auto.premium: {indicated: 16846, source: earned in 2007}
  lines.Commercial auto.loss_ratio: {indicated: 62.1%, standard_error: 7.2%, source: "own 61.4% weighted 82%, industry 65.1% weighted 18%"}
  lines.Commercial auto.loss_cv: {indicated: 26.3%, standard_error: 5.0%, source: "years vary by 14.7 points, and the error of loss_ratio adds"}
  lines.Commercial auto.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Commercial auto.beta: {indicated: 0.018, standard_error: 0.095, source: "0.19 ± 0.31 on 10 years, shrunk towards 0"}
  lines.Commercial auto.payout: {indicated: [33.0%, 23.9%, 17.6%, 13.1%, 9.0%, 2.3%, 0.6%, 0.3%, 0.2%], source: "the chain ladder on paid claims, with a tail"}
  lines.Commercial auto.reserves: {indicated: 18836, standard_error: 1817, source: as booked; Mack's error}
  lines.Commercial auto.reserve_cv: {indicated: 10.4%, standard_error: 2.0%, source: "Merz-Wüthrich: own 7.9% weighted 64%, peers 11.8% weighted 36%; times 1.1, from the back-test on Schedule P"}
  lines.Commercial auto.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Commercial auto.reserve_development: {indicated: -6.1%, source: "the industry's recent -3.3% a year, and 50% of the company's -5.4% beyond that"}
  lines.Commercial auto.reserve_payout: {indicated: [42.8%, 27.6%, 17.1%, 8.9%, 2.4%, 0.7%, 0.3%, 0.2%], source: "payout, by origin"}
  lines.Commercial auto.funds_coefficient: {indicated: 0.233, source: "for the nominal basis: half of 1 - 33% expenses - 20.5% paid at once"}
  lines.Commercial auto.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Commercial auto.fixed_expenses: {indicated: 1179, source: "assumed: 7% of today's premium"}
  lines.Commercial auto.min_premium: {indicated: 12634, source: "assumed: 75% of today's premium"}
  lines.Commercial auto.max_premium: {indicated: 21058, source: "assumed: 125% of today's premium"}
  lines.Commercial auto.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  lines.Other liability.premium: {indicated: 44280, source: earned in 2007}
  lines.Other liability.loss_ratio: {indicated: 59.1%, standard_error: 7.3%, source: "own 59.2% weighted 87%, industry 58.2% weighted 13%"}
  lines.Other liability.loss_cv: {indicated: 27.6%, standard_error: 5.2%, source: "years vary by 14.6 points, and the error of loss_ratio adds"}
  lines.Other liability.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Other liability.beta: {indicated: -0.014, standard_error: 0.064, source: "-0.02 ± 0.08 on 10 years, shrunk towards 0"}
  lines.Other liability.payout: {indicated: [31.0%, 22.6%, 20.5%, 10.1%, 7.5%, 4.8%, 1.8%, 0.8%, 0.7%, 0.2%], source: "the chain ladder on paid claims, with a tail"}
  lines.Other liability.reserves: {indicated: 41464, standard_error: 4574, source: as booked; Mack's error}
  lines.Other liability.reserve_cv: {indicated: 11.0%, standard_error: 2.1%, source: "Merz-Wüthrich: own 8.6% weighted 64%, peers 12.2% weighted 36%; times 1.1, from the back-test on Schedule P"}
  lines.Other liability.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Other liability.reserve_development: {indicated: -3.8%, source: "the industry's recent -5.6% a year, and 50% of the company's +3.8% beyond that"}
  lines.Other liability.reserve_payout: {indicated: [39.9%, 27.4%, 15.1%, 9.1%, 4.8%, 2.1%, 1.0%, 0.5%, 0.1%], source: "payout, by origin"}
  lines.Other liability.funds_coefficient: {indicated: 0.243, source: "for the nominal basis: half of 1 - 33% expenses - 18.3% paid at once"}
  lines.Other liability.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Other liability.fixed_expenses: {indicated: 3100, source: "assumed: 7% of today's premium"}
  lines.Other liability.min_premium: {indicated: 33210, source: "assumed: 75% of today's premium"}
  lines.Other liability.max_premium: {indicated: 55350, source: "assumed: 125% of today's premium"}
  lines.Other liability.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  lines.Private auto.premium: {indicated: 59010, source: earned in 2007}
  lines.Private auto.loss_ratio: {indicated: 71.6%, standard_error: 4.8%, source: "own 71.4% weighted 87%, industry 73.3% weighted 13%"}
  lines.Private auto.loss_cv: {indicated: 14.9%, standard_error: 2.8%, source: "years vary by 9.5 points, and the error of loss_ratio adds"}
  lines.Private auto.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Private auto.beta: {indicated: 0.069, standard_error: 0.078, source: "0.17 ± 0.12 on 10 years, shrunk towards 0"}
  lines.Private auto.payout: {indicated: [40.2%, 27.2%, 14.7%, 9.7%, 4.6%, 2.0%, 0.7%, 0.4%, 0.1%, 0.0%, 0.4%], source: "the chain ladder on paid claims, with a tail"}
  lines.Private auto.reserves: {indicated: 54173, standard_error: 4905, source: as booked; Mack's error}
  lines.Private auto.reserve_cv: {indicated: 7.6%, standard_error: 1.4%, source: "Merz-Wüthrich: own 7.1% weighted 64%, peers 6.4% weighted 36%; times 1.1, from the back-test on Schedule P"}
  lines.Private auto.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Private auto.reserve_development: {indicated: -7.0%, source: "the industry's recent -5.9% a year, and 50% of the company's -2.3% beyond that"}
  lines.Private auto.reserve_payout: {indicated: [47.1%, 25.6%, 14.7%, 6.5%, 3.2%, 1.2%, 0.7%, 0.3%, 0.3%, 0.4%], source: "payout, by origin"}
  lines.Private auto.funds_coefficient: {indicated: 0.191, source: "for the nominal basis: half of 1 - 33% expenses - 28.8% paid at once"}
  lines.Private auto.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Private auto.fixed_expenses: {indicated: 4131, source: "assumed: 7% of today's premium"}
  lines.Private auto.min_premium: {indicated: 44258, source: "assumed: 75% of today's premium"}
  lines.Private auto.max_premium: {indicated: 73762, source: "assumed: 125% of today's premium"}
  lines.Private auto.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  lines.Product liability.premium: {indicated: 5413, source: earned in 2007}
  lines.Product liability.loss_ratio: {indicated: 71.0%, standard_error: 30.3%, source: "own 73.9% weighted 85%, industry 55.2% weighted 15%"}
  lines.Product liability.loss_cv: {indicated: 66.0%, standard_error: 12.5%, source: "years vary by 35.7 points, and the error of loss_ratio adds"}
  lines.Product liability.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Product liability.beta: {indicated: -0.012, standard_error: 0.098, source: "-0.28 ± 0.48 on 10 years, shrunk towards 0"}
  lines.Product liability.payout: {indicated: [9.4%, 11.4%, 19.0%, 12.6%, 6.7%, 5.2%, 8.6%, 6.1%, 18.5%, 2.5%], source: "the chain ladder on paid claims, with a tail"}
  lines.Product liability.reserves: {indicated: 10497, standard_error: 6446, source: as booked; Mack's error}
  lines.Product liability.reserve_cv: {indicated: 41.3%, standard_error: 7.8%, source: "Merz-Wüthrich: own 41.0% weighted 64%, peers 30.2% weighted 36%; times 1.1, from the back-test on Schedule P"}
  lines.Product liability.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Product liability.reserve_development: {indicated: 8.8%, source: "the industry's recent -5.5% a year, and 50% of the company's +28.6% beyond that"}
  lines.Product liability.reserve_payout: {indicated: [19.3%, 17.3%, 14.0%, 10.9%, 12.4%, 9.9%, 8.0%, 7.3%, 0.9%], source: "payout, by origin"}
  lines.Product liability.funds_coefficient: {indicated: 0.302, source: "for the nominal basis: half of 1 - 33% expenses - 6.7% paid at once"}
  lines.Product liability.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Product liability.fixed_expenses: {indicated: 378.9, source: "assumed: 7% of today's premium"}
  lines.Product liability.min_premium: {indicated: 4060, source: "assumed: 75% of today's premium"}
  lines.Product liability.max_premium: {indicated: 6766, source: "assumed: 125% of today's premium"}
  lines.Product liability.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  lines.Workers compensation.premium: {indicated: 41773, source: earned in 2007}
  lines.Workers compensation.loss_ratio: {indicated: 60.1%, standard_error: 7.0%, source: "own 58.6% weighted 84%, industry 67.8% weighted 16%"}
  lines.Workers compensation.loss_cv: {indicated: 25.6%, standard_error: 5.0%, source: "years vary by 13.7 points, and the error of loss_ratio adds"}
  lines.Workers compensation.skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Workers compensation.beta: {indicated: -0.012, standard_error: 0.084, source: "-0.04 ± 0.15 on 9 years, shrunk towards 0"}
  lines.Workers compensation.payout: {indicated: [29.3%, 33.6%, 16.0%, 8.7%, 3.9%, 2.0%, 2.0%, 1.1%, 0.6%, 0.1%, 0.7%, 0.5%, 0.4%, 0.3%, 0.3%, 0.2%, 0.2%, 0.1%], source: "the chain ladder on paid claims, with a tail"}
  lines.Workers compensation.reserves: {indicated: 39653, standard_error: 3699, source: as booked; Mack's error}
  lines.Workers compensation.reserve_cv: {indicated: 8.5%, standard_error: 1.6%, source: "Merz-Wüthrich: own 7.1% weighted 64%, peers 8.9% weighted 36%; times 1.1, from the back-test on Schedule P"}
  lines.Workers compensation.reserve_skewness: {indicated: 0.5, source: the back-test on Schedule P}
  lines.Workers compensation.reserve_development: {indicated: -5.3%, source: "the industry's recent -2.7% a year, and 50% of the company's -5.2% beyond that"}
  lines.Workers compensation.reserve_payout: {indicated: [40.4%, 20.9%, 11.8%, 6.7%, 4.5%, 3.5%, 2.7%, 2.0%, 1.8%, 1.7%, 1.3%, 1.0%, 0.7%, 0.5%, 0.3%, 0.1%, 0.1%], source: "payout, by origin"}
  lines.Workers compensation.funds_coefficient: {indicated: 0.247, source: "for the nominal basis: half of 1 - 33% expenses - 17.6% paid at once"}
  lines.Workers compensation.expense_ratio: {indicated: 26%, low: 23%, high: 29%, source: assumed}
  lines.Workers compensation.fixed_expenses: {indicated: 2924, source: "assumed: 7% of today's premium"}
  lines.Workers compensation.min_premium: {indicated: 31330, source: "assumed: 75% of today's premium"}
  lines.Workers compensation.max_premium: {indicated: 52216, source: "assumed: 125% of today's premium"}
  lines.Workers compensation.new_business_penalty: {indicated: 5%, low: 0%, high: 10%, source: assumed}
  assets.Cash.expected_return: {indicated: 4.48%, source: risk_free}
  assets.Cash.volatility: {indicated: 0, source: "assumed: held for the year"}
  assets.Cash.weight: {indicated: 10.0%, source: assumed}
  assets.Cash.min_weight: {indicated: 5.0%, source: assumed}
  assets.Cash.max_weight: {indicated: 20.0%, source: assumed}
  assets.Treasuries.expected_return: {indicated: 6.11%, standard_error: 0.73%, source: "risk_free + 1.63%: the mean of tbond_10y over cash, 1.38%, shrunk towards a common price of risk"}
  assets.Treasuries.volatility: {indicated: 0.0%, source: "tbond_10y over cash, beyond what interest rates explain"}
  assets.Treasuries.duration: {indicated: 7.0, source: "assumed: a ten-year bond"}
  assets.Treasuries.weight: {indicated: 40.0%, source: assumed}
  assets.Treasuries.min_weight: {indicated: 30.0%, source: assumed}
  assets.Treasuries.max_weight: {indicated: 50.0%, source: assumed}
  assets.Corporate bonds.expected_return: {indicated: 7.31%, standard_error: 0.79%, source: "risk_free + 3.13%: the mean of baa_corp over cash, 3.30%, shrunk towards a common price of risk, less 0.3% assumed defaults"}
  assets.Corporate bonds.volatility: {indicated: 5.9%, standard_error: 0.5%, source: "baa_corp over cash, beyond what interest rates explain"}
  assets.Corporate bonds.duration: {indicated: 4.9, standard_error: 0.6, source: its slope on interest rates}
  assets.Corporate bonds.weight: {indicated: 35.0%, source: assumed}
  assets.Corporate bonds.min_weight: {indicated: 25.0%, source: assumed}
  assets.Corporate bonds.max_weight: {indicated: 45.0%, source: assumed}
  assets.Equities.expected_return: {indicated: 12.05%, standard_error: 2.06%, source: "risk_free + 7.57%: the mean of sp500 over cash, 7.81%, shrunk towards a common price of risk"}
  assets.Equities.volatility: {indicated: 20.1%, standard_error: 1.6%, source: sp500 over cash}
  assets.Equities.weight: {indicated: 15.0%, source: assumed}
  assets.Equities.min_weight: {indicated: 5.0%, source: assumed}
  assets.Equities.max_weight: {indicated: 25.0%, source: assumed}
  scenarios.count: {indicated: 100000, source: "assumed: for checking the plan on skewed claims"}
  correlations.Commercial auto.Other liability: {indicated: 0.14, standard_error: 0.18, source: "10 periods, shrunk"}
  correlations.Commercial auto.Private auto: {indicated: 0.21, standard_error: 0.17, source: "10 periods, shrunk"}
  correlations.Commercial auto.Product liability: {indicated: -0.01, standard_error: 0.18, source: "10 periods, shrunk"}
  correlations.Commercial auto.Workers compensation: {indicated: 0.00, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Commercial auto.Commercial auto reserves: {indicated: 0.39, standard_error: 0.16, source: "9 periods, shrunk"}
  correlations.Commercial auto.Other liability reserves: {indicated: 0.03, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Commercial auto.Private auto reserves: {indicated: -0.10, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Commercial auto.Product liability reserves: {indicated: -0.10, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Commercial auto.Workers compensation reserves: {indicated: -0.06, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Other liability.Private auto: {indicated: 0.01, standard_error: 0.18, source: "10 periods, shrunk"}
  correlations.Other liability.Product liability: {indicated: 0.20, standard_error: 0.18, source: "10 periods, shrunk"}
  correlations.Other liability.Workers compensation: {indicated: 0.25, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Other liability.Commercial auto reserves: {indicated: 0.14, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Other liability.Other liability reserves: {indicated: 0.44, standard_error: 0.15, source: "9 periods, shrunk"}
  correlations.Other liability.Private auto reserves: {indicated: 0.24, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Other liability.Product liability reserves: {indicated: -0.01, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Other liability.Workers compensation reserves: {indicated: 0.10, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Private auto.Product liability: {indicated: 0.28, standard_error: 0.17, source: "10 periods, shrunk"}
  correlations.Private auto.Workers compensation: {indicated: 0.15, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Private auto.Commercial auto reserves: {indicated: -0.05, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Private auto.Other liability reserves: {indicated: -0.13, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Private auto.Private auto reserves: {indicated: 0.16, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Private auto.Product liability reserves: {indicated: -0.01, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Private auto.Workers compensation reserves: {indicated: 0.14, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Product liability.Workers compensation: {indicated: 0.36, standard_error: 0.16, source: "9 periods, shrunk"}
  correlations.Product liability.Commercial auto reserves: {indicated: -0.07, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Product liability.Other liability reserves: {indicated: 0.00, standard_error: 0.19, source: "9 periods, shrunk"}
  correlations.Product liability.Private auto reserves: {indicated: 0.09, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Product liability.Product liability reserves: {indicated: 0.33, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Product liability.Workers compensation reserves: {indicated: 0.21, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Workers compensation.Commercial auto reserves: {indicated: 0.04, standard_error: 0.19, source: "8 periods, shrunk"}
  correlations.Workers compensation.Other liability reserves: {indicated: 0.22, standard_error: 0.18, source: "8 periods, shrunk"}
  correlations.Workers compensation.Private auto reserves: {indicated: 0.27, standard_error: 0.18, source: "8 periods, shrunk"}
  correlations.Workers compensation.Product liability reserves: {indicated: 0.15, standard_error: 0.18, source: "8 periods, shrunk"}
  correlations.Workers compensation.Workers compensation reserves: {indicated: 0.51, standard_error: 0.14, source: "8 periods, shrunk"}
  correlations.Commercial auto reserves.Other liability reserves: {indicated: 0.26, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Commercial auto reserves.Private auto reserves: {indicated: 0.32, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Commercial auto reserves.Product liability reserves: {indicated: 0.10, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Commercial auto reserves.Workers compensation reserves: {indicated: 0.26, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Other liability reserves.Private auto reserves: {indicated: 0.35, standard_error: 0.16, source: "9 periods, shrunk"}
  correlations.Other liability reserves.Product liability reserves: {indicated: 0.27, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Other liability reserves.Workers compensation reserves: {indicated: 0.18, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Private auto reserves.Product liability reserves: {indicated: 0.24, standard_error: 0.17, source: "9 periods, shrunk"}
  correlations.Private auto reserves.Workers compensation reserves: {indicated: 0.35, standard_error: 0.16, source: "9 periods, shrunk"}
  correlations.Product liability reserves.Workers compensation reserves: {indicated: 0.16, standard_error: 0.18, source: "9 periods, shrunk"}
  correlations.Interest rates.Corporate bonds: {indicated: 0.00, standard_error: 0.10, source: "80 periods, shrunk"}
  correlations.Interest rates.Equities: {indicated: -0.14, standard_error: 0.10, source: "80 periods, shrunk"}
  correlations.Corporate bonds.Equities: {indicated: 0.37, standard_error: 0.09, source: "80 periods, shrunk"}
  limits.tvar.level: {indicated: 99%, source: assumed}
  limits.tvar.coverage: {indicated: 2.81, source: "assumed: today's, from 1 to 10, so the plan takes no more risk than today. It is no requirement"}
  limits.ruin_probability: {indicated: 0.5%, source: assumed}
  limits.premium_to_capital: {indicated: 3, source: assumed}
