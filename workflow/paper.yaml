# The figures of Weismann and Panoiu, Phys. Rev. B 94, 035435 (2016), for `snakemake paper`.
#
# Each gives results/paper/figures/NAME.png. `draw` is MODULE.FUNCTION in workflow/scripts/paper,
# with its arguments, and `studies` are those of workflow/studies/paper that it reads.
paper_figures:
  linear-conductance:
    category: Materials
    draw: materials.linear
    caption: >-
      Sheet conductance of graphene at a Fermi level of 0.6 eV and 0 K, (a) round the interband
      threshold and (b) in the Drude range. (c, d) That of the four TMDC monolayers, by the
      Lorentzian fits of the paper's Table I, over the range of the fitted data.
  nonlinear-conductance:
    category: Materials
    draw: materials.nonlinear
    caption: >-
      (a, b) Graphene's σ⁽³⁾ for THG, which diverges at 0 K where one, two or three photons make up
      twice the Fermi level. (c) σ⁽²⁾ of three TMDCs. The paper's χ⁽²⁾ spectra are not published as
      numbers, so each χ⁽²⁾ is held at the paper's maximum, and the slope is the factor ω alone.

  ribbons-spectra:
    category: Graphene ribbons
    draw: ribbons.spectra
    studies: [graphene-ribbons, graphene-ribbons-fourier, graphene-ribbons-film]
    caption: >-
      (a) Absorptance and (b) third harmonic of graphene ribbons between media of ε = 3 and 4, for
      TM light of 10¹² W/m² at normal incidence. The line is the edge basis, the filled marks the
      paper's method with η = 10⁻⁵, and the open ones plain RCWA with graphene as a thin layer.
  ribbons-convergence:
    category: Graphene ribbons
    draw: ribbons.convergence
    studies:
      - graphene-ribbons-convergence
      - graphene-ribbons-convergence-fourier
      - graphene-ribbons-film
    caption: >-
      Error against 96 edge functions. (a–c) The paper's method, against the orders N and the added
      conductivity η: the error falls like 1/N, down to a floor that η sets. (d–f) The edge basis at
      N = 20.
  ribbons-fields:
    category: Graphene ribbons
    draw: ribbons.near_fields
    studies: [graphene-ribbons]
    caption: >-
      The field across the ribbon round its left edge, at the pump (top) and the third harmonic
      (bottom), by the paper's method and the edge basis. (c, f) The field on the ribbon itself,
      which drives the harmonic and must vanish at the edge; N is the paper's method.

  disks-spectra:
    category: Graphene disks
    draw: disks.spectra
    studies: [graphene-disks, graphene-disks-fourier]
    caption: >-
      (a) Absorptance and (b) third harmonic of a square lattice of graphene disks on glass, by the
      edge basis and by the paper's method with η = 10⁻³. The peaks are plasmons of the disk, but
      for the spike of σ⁽³⁾ at 3.1 µm.
  disks-convergence:
    category: Graphene disks
    draw: disks.convergence
    studies: [graphene-disks-convergence, graphene-disks-convergence-fourier]
    caption: >-
      Error at the paper's three resonances, against the largest edge basis. (a, b) The paper's
      method, with (2N + 1)² orders. (c, d) The edge basis.
  disks-modes:
    category: Graphene disks
    draw: disks.modes
    studies: [graphene-disks]
    caption: >-
      The field along x on a disk at the first three peaks of absorptance: (a–c) at the pump, and
      (d–f) at the third harmonic. The fine ripples in (e) change with the size of the basis.

  tmdc-ribbons:
    category: TMDCs
    draw: tmdcs.ribbons
    studies: [ws2-ribbons, mos2-ribbons, wse2-ribbons, mose2-ribbons]
    caption: >-
      (a) Absorptance and (b) second harmonic of TMDC ribbons on a substrate of ε = 1.44, for light
      of 10¹² W/m² polarised across them. The ribbons have no modes, so both follow the materials.
  ws2-slab-spectra:
    category: TMDCs
    draw: tmdcs.slab_spectra
    studies: [ws2-slab, ws2-slab-645]
    caption: >-
      The TM₀ mode of the WS₂ waveguide, with the A exciton (a, b) where the paper's Table I has it
      and (c, d) where its figures have it. Left: the linear spectra at one height. Right: the
      second harmonic at three.
  ws2-slab-fields:
    category: TMDCs
    draw: tmdcs.slab_fields
    studies: [ws2-slab-645]
    caption: >-
      Near fields at the TM₀ resonance. (a) The pump's electric field along x is largest at the
      waveguide's faces, one of which carries the WS₂, and (b) its magnetic field in the middle.
      (c) The second harmonic.

  graphene-slab-layouts:
    category: Graphene waveguide
    draw: slab.layouts
    studies: [graphene-slab-sheet, graphene-slab-inner, graphene-slab-outer]
    caption: >-
      Absorptance (left) and third harmonic (right) of a grating waveguide under an unbroken sheet
      of graphene, and under three ribbons on its part of lower (inner) or higher (outer) index.
      The broad peaks are plasmons, and the narrow ones guided modes. The ribbons' small ripples
      from 1.4 to 2.5 µm are not converged.
  graphene-slab-spectra:
    category: Graphene waveguide
    draw: slab.spectra
    studies: [graphene-slab, graphene-slab-inner, graphene-slab-outer]
    caption: >-
      The waveguide with all six ribbons, at normal incidence. The letters mark the wavelengths of
      the near fields. From 1.4 to 2.5 µm the plasmons are shorter than the basis resolves, so the
      small ripples there are not converged.
  graphene-slab-fields:
    category: Graphene waveguide
    draw: slab.near_fields
    studies: [graphene-slab, graphene-slab-inner, graphene-slab-outer]
    caption: >-
      The field along x at the pump and, below each, at the third harmonic. A: the pump on the TM₀
      mode. B: the harmonic on a TM₀ mode of its own. C, D: the first plasmon of the inner and of
      the outer ribbons. E, F: their second bright plasmon.
  graphene-slab-plasmons:
    category: Graphene waveguide
    draw: slab.plasmons
    studies: [graphene-slab, graphene-slab-inner, graphene-slab-outer]
    caption: >-
      The field on the middle one of the inner and of the outer ribbons, at the pump (top) and the
      third harmonic (bottom). The first plasmon has one maximum, and the second bright one three.

# The paper's own truncations of the disks, for `snakemake paper_large` on a cluster. A point
# at N = 40 needs an estimated 30 GiB, so give the jobs that for each core.
paper_large_figures:
  disks-spectra-large:
    category: Graphene disks
    draw: disks.spectra -large
    studies: [graphene-disks, graphene-disks-fourier-large]
    caption: The spectra of the disks, with the paper's method at the paper's truncations.
  disks-convergence-large:
    category: Graphene disks
    draw: disks.convergence -large
    studies: [graphene-disks-convergence, graphene-disks-convergence-fourier-large]
    caption: The convergence of the disks, with the paper's method up to its N = 40.

# Studies that have no figure of their own, and serve the table of the paper's numbers.
paper_studies: [graphene-slab-angles, graphene-slab-fourier]

pictures:
  paper/waveguide-exciton-645:
    variables: [R, harmonic]
    caption: >-
      The waveguide–exciton map with the WS₂ spectrum stretched by 1.045, which puts the A exciton
      at 645 nm as in the paper's figures.
