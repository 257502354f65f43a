"""Extreme value theory: distributions, their fits, and frequency analysis."""
