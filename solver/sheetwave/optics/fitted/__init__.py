"""The fitted basis: numerical plane waves on a mesh that follows the structure's edges.

`resolution` says how fine a wave's mesh and polynomials must be. `grating` and `lattice` hold the
finite elements and find the waves in them, `resolved` makes the long waves exact, and `plan` hands
them to the core. docs/theory.md derives it. Lengths here are in units of the first period.
"""
