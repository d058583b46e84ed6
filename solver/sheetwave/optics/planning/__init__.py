"""From a block of points to the plans that the core solves."""
