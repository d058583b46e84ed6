"""A mesh of a 2D cell whose elements follow every edge of its shapes, and shrink towards them.

`symmetry` finds the part of the cell that has to be meshed, `curves` cuts the shapes' edges to it,
`coarse` fills it with a few `cells`, and `grading` slices those. Lengths are in units of the first
period, and are measured from the origin of the symmetry.
"""
