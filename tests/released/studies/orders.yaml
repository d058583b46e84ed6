# Every output, at the pump and at the harmonic, with a sweep over the polarisation.
period: 900 nm
cover: {n: 1}
stack:
  - sheet: {model: WS2, armchair: 10 deg}
  - layer: {n: 1}
    thickness: 120 nm
    shapes: [{stripe: 400 nm, material: {n: 2.1+0.02i}}]
substrate: {n: 1.46}
source:
  wavelength: $wavelength
  theta: 10 deg
  phi: 20 deg
  polarization: $polarization
  intensity: 1 GW/cm^2
process: SHG
numerics: {orders: 5}
outputs: [orders, amplitudes, absorption]
reported_orders: 2
sweep:
  polarization: [TE, TM]
  wavelength: [800 nm, 810 nm, 820 nm]
