"""The local page of `planner serve`."""
