# Tables for a layer and for a sheet, and an axis in a unit of energy.
period: 300 nm
cover: {n: 1}
stack:
  - sheet: {file: monolayer.csv, thickness: 0.6 nm}
  - {layer: {file: oxide.csv}, thickness: $height}
substrate: {n: 1.5}
source: {wavelength: $energy, theta: 30 deg, polarization: TM}
numerics: {orders: 0}
sweep:
  height: [80 nm, 160 nm]
  energy: {start: 1.8 eV, stop: 2.4 eV, count: 5}
