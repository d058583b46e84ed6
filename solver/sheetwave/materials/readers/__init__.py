"""Measured optical constants, from the files that people have."""
