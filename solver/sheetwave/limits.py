"""The largest input that is accepted. docs/study.md lists these."""

STUDY_BYTES = 1_000_000
TABLE_BYTES = 10_000_000
NESTING = 20
VALUES = 100_000  # keys and values of a study, with its aliases written out

POINTS = 1_000_000_000
AXES = 24
AXIS_VALUES = 10_000_000
DESIGN_ROWS = 2_000_000  # of a table of designs, or of random samples
DESIGN_BYTES = 200_000_000
CHOICES = 200  # of a material or a polarisation

EXPRESSION_LENGTH = 500
EXPRESSION_DEPTH = 20
EXPRESSION_POINTS = 20_000_000  # of the axes in one expression, all of which are checked
REPEATS = 1_000_000

ORDERS = {1: 2000, 2: 50}  # by the lattice's dimensions
BASIS = 256
LEVEL = {1: 9, 2: 8}  # of the fitted basis
LAYERS = 1000  # entries of the stack, with the slices of each counted
SHAPES = 200
VERTICES = 1000
PUMPS = 3
OBJECTIVE_LENGTH = 200
