"""What is read from a result or a point: spectra, resonances, fields and exports."""
