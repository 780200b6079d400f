"""Floating-point estimators: what the fixed-point core is measured against."""
