"""Timings and checks that are too long for the tests. docs/benchmarks.md has the results."""
