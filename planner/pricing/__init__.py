"""Premiums, the cost of capital and targets."""
