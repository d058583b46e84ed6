# yaml-language-server: $schema=../../study.schema.json
# A circular pump on WS₂ gives SH of the opposite helicity, and a linear one six lobes as it turns.
cover: {n: 1}
stack:
  - sheet: {model: WS2, armchair: $crystal}
substrate: {n: 1.46}
source: {wavelength: 1230 nm, polarization: $pump, intensity: 1e12 W/m^2}
process: SHG
outputs: [amplitudes, orders]
sweep:
  pump: {choices: {linear: TM, sigma+: sigma+, sigma-: sigma-}}
  crystal: {start: 0 deg, stop: 360 deg, count: 181}
