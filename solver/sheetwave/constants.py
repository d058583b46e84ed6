"""Physical constants in SI units (CODATA 2022), without the import time of SciPy's."""

import math

LIGHT_SPEED = 299_792_458.0
CHARGE = 1.602176634e-19
PLANCK = 6.62607015e-34
HBAR = PLANCK / (2 * math.pi)
BOLTZMANN = 1.380649e-23
VACUUM_PERMITTIVITY = 8.8541878188e-12
