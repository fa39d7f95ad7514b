"""Estimators and fits: pure functions on arrays."""
