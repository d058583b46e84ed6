"""The edge basis: currents on ribbons, disks and rectangles, and their sums over orders."""
