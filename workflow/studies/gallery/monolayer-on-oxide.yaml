# yaml-language-server: $schema=../../study.schema.json
# Four monolayers on oxidised silicon. The oxide's thickness decides how much each absorbs.
cover: {n: 1}
stack:
  - sheet: $material
  - {layer: {n: 1.46}, thickness: $oxide}
substrate: {n: 3.9, k: 0.02}
source: {wavelength: $wavelength, polarization: TE}
outputs: [absorption]
sweep:
  material: [WS2, MoS2, WSe2, MoSe2]
  oxide: [90 nm, 200 nm]
  wavelength: {start: 450 nm, stop: 800 nm, count: 351}
plot: {panels: [{var: A_entry, sel: [entry=0, "oxide=90,200", "material=WS2,MoS2,WSe2,MoSe2"]}]}
