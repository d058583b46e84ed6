// The modes of a layer. Lengths are in units of 1/k₀. In the core z points down, into the stack;
// for users, and in Python, it points up. Tangential E and h are the same in both (docs/theory.md).
//
// With h = Z₀ H × ẑ, the power going down is Re(E·h*), and
//   dE/dz = i P h,   P = 1 - k [ε]⁻¹ kᵀ,
//   dh/dz = i Q E,   Q = tensor(ε) - (ẑ × k)(ẑ × k)ᵀ.
// A mode going down is (W, V) exp(iγz), and its twin going up is (W, -V) exp(-iγz).
#pragma once

#include <optional>

#include "algebra/operator.hpp"
#include "layers/channels.hpp"

namespace sheetwave {

// A scattering matrix. `from_above` and `from_below` are its reflections.
struct Scattering {
  Operator from_above, down, up, from_below;
};

struct Modes {
  Vector gamma;                                                     // roughly by rising decay
  Operator electric, magnetic, electric_inverse, magnetic_inverse;  // W, V, W⁻¹, V⁻¹
  // In an incoherent layer, a phase that each mode gains on the way through.
  std::vector<double> phase_offsets{};
  // Where the layer stands for the copies of a group, it has this in place of a thickness.
  std::optional<Scattering> copies{};

  // How many of the first modes cross the layer, and what each is multiplied by on the way.
  Index surviving(double thickness) const;
  Vector crossing(double thickness, Index count) const;
};

// At γ = 0 a mode and its twin coincide. A layer's response depends on γ² alone, so a floor within
// the rounding error of γ² gives the limit. A half space depends on γ itself, and gets a lower one.
inline constexpr double kLayerFloor = 1e-6, kHalfSpaceFloor = 1e-9;

// The root that decays or travels downwards. The branch is chosen here and nowhere else.
Complex downward_root(Complex gamma_squared, double floor);

// h / E of a plane wave.
inline Complex admittance(Complex permittivity, Complex gamma, bool is_p) {
  return is_p ? permittivity / gamma : gamma;
}

// In a medium that is isotropic in the plane: γ² = ε - k² for s, and ε (1 - k² / ε_zz) for p.
Modes uniform_modes(const Channels& channels, const Tensor& permittivity, double floor);

}  // namespace sheetwave
