"""Formats results. Computes none."""
