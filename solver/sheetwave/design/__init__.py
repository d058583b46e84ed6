"""Optimising a design."""
