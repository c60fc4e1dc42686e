"""A plan's years, simulated under management's actions."""
