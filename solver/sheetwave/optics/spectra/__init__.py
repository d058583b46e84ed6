"""A spectrum from a few solves; see docs/theory.md."""
