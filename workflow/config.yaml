# The studies that `snakemake` solves and draws: workflow/studies/NAME.yaml gives
# results/NAME.zarr and results/NAME.png.
studies:
  - waveguide-exciton
  - angle-scan

# Optional, by study: `variables` and `select` are the --var and --sel of `sheetwave plot`, in
# place of the study's own `plot`, and `caption` goes in the report.
pictures:
  waveguide-exciton:
    caption: >-
      Reflectance and second harmonic of a WS₂ monolayer on a grating waveguide, against wavelength
      and the waveguide's height. The narrow lines are guided modes; the lowest crosses the
      A exciton near 617 nm, which the close-up shows with its branches.
  angle-scan:
    caption: >-
      Absorptance and third harmonic of graphene ribbons on a slab waveguide, against wavelength
      and angle of incidence. The two branches of the TM₀ mode cross the ribbons' plasmon, and the
      harmonic adds guided modes of its own.

# A cluster file to use in place of the profile's.
cluster: null

# More arguments for `sheetwave rerun` in `snakemake rerun`.
rerun_arguments: []
