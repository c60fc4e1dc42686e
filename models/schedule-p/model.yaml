# Written by planner calibrate for Schedule P group 5185 at the end of 2007, from clrd2025.csv
# (net of reinsurance) and damodaran_annual_1928_2025.csv (1928 to 2007). Nothing later is used.
# The data cannot give the values marked "assumed". Replace them with yours.
# Private auto: 2007 is booked at 80%, far from the 63% selected. If that is a trend, change
# loss_ratio.
# Product liability: reserves have run off 23% a year worse than booked, but the model takes them
# and the booked loss ratios as unbiased. If that goes on, raise loss_ratio.
# Workers compensation: no loss ratio is taken from 2001 (the file's premiums are unsound: most
# companies' halve or double).
# Returns not used: small_cap, home_price, gold and inflation. Choose columns with --asset.
format: 1
name: Grinnell Mut Grp
units: USD thousands
capital: 133000                 # assumed: 40% of premium plus reserves
risk_free: 4.48%                # assumed: the return on cash in 2007
basis: discounted
interest_rate_volatility: 1.02%  # the volatility of Treasuries over their assumed duration
cost_of_capital: 10%            # assumed: used only for targets
market: Equities

lines:
  Commercial auto:
    premium: 16846              # net earned in 2007
    loss_ratio: 58.4%           # own 57.8% weighted 91%, industry 65.5% weighted 9%; 2005: 44%, 2006: 55%, 2007: 73%
    loss_cv: 25.3%              # own 26.7% weighted 63%, peers 18.9% weighted 37%, and the error of the mean
    reserves: 18836             # booked ultimates less paid
    reserve_cv: 12.8%           # one-year: own 12.0% weighted 63%, peers 13.9% weighted 37%
    funds_coefficient: 0.249    # for the nominal basis: half of 1 - 33% expenses - 17.3% paid in the first year
    payout: [29.9%, 22.8%, 17.1%, 12.8%, 8.9%, 2.3%, 0.5%, 0.4%, 0.2%, 0.0%, 1.2%, 1.3%, 1.3%, 1.3%]  # paid over booked ultimates; the tail takes 4 years
    expense_ratio: 26%          # assumed
    fixed_expenses: 1179        # assumed: 7% of today's premium
    min_premium: 12634          # assumed: 75% of today's premium
    max_premium: 21058          # assumed: 125% of today's premium
    new_business_penalty: 5%    # assumed
    adjustment_cost: 0.5        # assumed: a 10% change costs 0.5% of premium
  Other liability:
    premium: 44280              # net earned in 2007
    loss_ratio: 58.3%           # own 58.2% weighted 99%, industry 66.4% weighted 1%; 2005: 55%, 2006: 51%, 2007: 56%
    loss_cv: 15.5%              # own 7.0% weighted 63%, peers 22.7% weighted 37%, and the error of the mean
    reserves: 41464             # booked ultimates less paid
    reserve_cv: 12.2%           # one-year: own 10.4% weighted 60%, peers 14.6% weighted 40%
    funds_coefficient: 0.246    # for the nominal basis: half of 1 - 33% expenses - 17.8% paid in the first year
    payout: [30.5%, 22.2%, 20.0%, 10.0%, 7.4%, 4.8%, 1.8%, 0.8%, 0.7%, 0.2%, 0.4%, 0.4%, 0.4%, 0.4%]  # paid over booked ultimates; the tail takes 4 years
    expense_ratio: 26%          # assumed
    fixed_expenses: 3100        # assumed: 7% of today's premium
    min_premium: 33210          # assumed: 75% of today's premium
    max_premium: 55350          # assumed: 125% of today's premium
    new_business_penalty: 5%    # assumed
    adjustment_cost: 0.5        # assumed: a 10% change costs 0.5% of premium
  Private auto:
    premium: 59010              # net earned in 2007
    loss_ratio: 63.2%           # own 62.5% weighted 93%, industry 73.1% weighted 7%; 2005: 65%, 2006: 64%, 2007: 80%
    loss_cv: 12.4%              # own 11.6% weighted 64%, peers 12.1% weighted 36%, and the error of the mean
    reserves: 54173             # booked ultimates less paid
    reserve_cv: 10.5%           # one-year: own 10.9% weighted 62%, peers 9.7% weighted 38%
    funds_coefficient: 0.212    # for the nominal basis: half of 1 - 33% expenses - 24.7% paid in the first year
    payout: [39.5%, 27.2%, 14.7%, 9.6%, 4.7%, 2.0%, 0.6%, 0.5%, 0.0%, 0.0%, 0.3%, 0.3%, 0.3%, 0.3%]  # paid over booked ultimates; the tail takes 4 years
    expense_ratio: 26%          # assumed
    fixed_expenses: 4131        # assumed: 7% of today's premium
    min_premium: 44258          # assumed: 75% of today's premium
    max_premium: 73762          # assumed: 125% of today's premium
    new_business_penalty: 5%    # assumed
    adjustment_cost: 0.5        # assumed: a 10% change costs 0.5% of premium
  Product liability:
    premium: 5413               # net earned in 2007
    loss_ratio: 60.3%           # own 60.2% weighted 96%, industry 62.8% weighted 4%; 2005: 60%, 2006: 63%, 2007: 67%
    loss_cv: 55.3%              # own 35.0% weighted 62%, peers 72.7% weighted 38%, and the error of the mean
    reserves: 10497             # booked ultimates less paid
    reserve_cv: 38.5%           # one-year: own 38.7% weighted 45%, peers 38.4% weighted 55%
    funds_coefficient: 0.308    # for the nominal basis: half of 1 - 33% expenses - 5.5% paid in the first year
    payout: [9.1%, 11.5%, 19.4%, 13.0%, 7.0%, 5.5%, 8.6%, 6.0%, 17.5%, 2.4%]  # paid over booked ultimates; the tail takes 4 years
    expense_ratio: 26%          # assumed
    fixed_expenses: 378.9       # assumed: 7% of today's premium
    min_premium: 4060           # assumed: 75% of today's premium
    max_premium: 6766           # assumed: 125% of today's premium
    new_business_penalty: 5%    # assumed
    adjustment_cost: 0.5        # assumed: a 10% change costs 0.5% of premium
  Workers compensation:
    premium: 41773              # net earned in 2007
    loss_ratio: 54.7%           # own 54.2% weighted 95%, industry 66.5% weighted 5%; 2005: 47%, 2006: 55%, 2007: 53%
    loss_cv: 14.9%              # own 11.0% weighted 60%, peers 17.9% weighted 40%, and the error of the mean
    reserves: 39653             # booked ultimates less paid
    reserve_cv: 11.4%           # one-year: own 11.1% weighted 61%, peers 11.8% weighted 39%
    funds_coefficient: 0.258    # for the nominal basis: half of 1 - 33% expenses - 15.5% paid in the first year
    payout: [28.6%, 32.5%, 15.4%, 8.4%, 3.9%, 2.0%, 2.0%, 1.1%, 0.6%, 0.1%, 1.3%, 1.4%, 1.3%, 1.4%]  # paid over booked ultimates; the tail takes 4 years
    expense_ratio: 26%          # assumed
    fixed_expenses: 2924        # assumed: 7% of today's premium
    min_premium: 31330          # assumed: 75% of today's premium
    max_premium: 52216          # assumed: 125% of today's premium
    new_business_penalty: 5%    # assumed
    adjustment_cost: 0.5        # assumed: a 10% change costs 0.5% of premium

assets:
  Cash:
    expected_return: 4.48%      # risk_free, from tbill_3m
    volatility: 0               # assumed: held for the year
    weight: 10.0%               # assumed
    min_weight: 5.0%            # assumed
    max_weight: 20.0%           # assumed
  Treasuries:
    expected_return: 5.86%      # risk_free + 1.38% mean of tbond_10y over cash
    volatility: 0.0%            # of tbond_10y over cash, beyond what interest rates explain
    duration: 7.0               # assumed: a ten-year bond
    weight: 40.0%               # assumed
    min_weight: 30.0%           # assumed
    max_weight: 50.0%           # assumed
  Corporate bonds:
    expected_return: 7.48%      # risk_free + 3.30% mean of baa_corp over cash - 0.3% assumed defaults
    volatility: 5.9%            # of baa_corp over cash, beyond what interest rates explain
    duration: 4.9               # its slope on interest rates
    weight: 35.0%               # assumed
    min_weight: 25.0%           # assumed
    max_weight: 45.0%           # assumed
  Equities:
    expected_return: 12.29%     # risk_free + 7.81% mean of sp500 over cash
    volatility: 20.1%           # of sp500 over cash
    weight: 15.0%               # assumed
    min_weight: 5.0%            # assumed
    max_weight: 25.0%           # assumed

# The data, shrunk towards an assumed prior worth 20 years: 0.25 between lines, between reserves
# and between assets, 0.5 between a line and its own reserves. Claims and returns are assumed
# uncorrelated, but for discounting.
correlations:
  - [Commercial auto, Other liability, 0.18]
  - [Commercial auto, Private auto, 0.21]
  - [Commercial auto, Product liability, -0.02]
  - [Commercial auto, Workers compensation, 0.03]
  - [Commercial auto, Commercial auto reserves, 0.39]
  - [Commercial auto, Other liability reserves, 0.04]
  - [Commercial auto, Private auto reserves, -0.09]
  - [Commercial auto, Product liability reserves, -0.10]
  - [Commercial auto, Workers compensation reserves, -0.05]
  - [Other liability, Private auto, 0.04]
  - [Other liability, Product liability, 0.24]
  - [Other liability, Workers compensation, 0.23]
  - [Other liability, Commercial auto reserves, 0.14]
  - [Other liability, Other liability reserves, 0.42]
  - [Other liability, Private auto reserves, 0.21]
  - [Other liability, Product liability reserves, -0.04]
  - [Other liability, Workers compensation reserves, 0.08]
  - [Private auto, Product liability, 0.26]
  - [Private auto, Workers compensation, 0.15]
  - [Private auto, Commercial auto reserves, -0.05]
  - [Private auto, Other liability reserves, -0.13]
  - [Private auto, Private auto reserves, 0.16]
  - [Private auto, Product liability reserves, -0.02]
  - [Private auto, Workers compensation reserves, 0.13]
  - [Product liability, Workers compensation, 0.38]
  - [Product liability, Commercial auto reserves, -0.05]
  - [Product liability, Other liability reserves, 0.03]
  - [Product liability, Private auto reserves, 0.13]
  - [Product liability, Product liability reserves, 0.32]
  - [Product liability, Workers compensation reserves, 0.22]
  - [Workers compensation, Commercial auto reserves, 0.03]
  - [Workers compensation, Other liability reserves, 0.21]
  - [Workers compensation, Private auto reserves, 0.25]
  - [Workers compensation, Product liability reserves, 0.13]
  - [Workers compensation, Workers compensation reserves, 0.49]
  - [Commercial auto reserves, Other liability reserves, 0.26]
  - [Commercial auto reserves, Private auto reserves, 0.32]
  - [Commercial auto reserves, Product liability reserves, 0.10]
  - [Commercial auto reserves, Workers compensation reserves, 0.26]
  - [Other liability reserves, Private auto reserves, 0.35]
  - [Other liability reserves, Product liability reserves, 0.27]
  - [Other liability reserves, Workers compensation reserves, 0.18]
  - [Private auto reserves, Product liability reserves, 0.24]
  - [Private auto reserves, Workers compensation reserves, 0.35]
  - [Product liability reserves, Workers compensation reserves, 0.16]
  - [Interest rates, Corporate bonds, 0.00]
  - [Interest rates, Equities, -0.14]
  - [Corporate bonds, Equities, 0.37]

limits:
  ruin_probability: 0.5%        # assumed
  premium_to_capital: 3         # assumed
  tvar:
    level: 99%                  # assumed
    coverage: 3.31              # assumed: today's, from 1 to 10, so that the plan takes no more risk
