// The eigenproblems of a patterned layer, in the notation of modes.hpp.
#pragma once

#include <map>
#include <optional>

#include "layers/factorization.hpp"
#include "layers/modes.hpp"

namespace sheetwave {

// Keeps what depends on the permittivities alone from one case to the next.
class ModeSolver {
 public:
  ModeSolver(const Expansion& expansion, const LayerPlan& layer)
      : expansion_(expansion), layer_(layer) {}
  Modes solve(const Setting& setting, const Channels& channels, Sector sector);

 private:
  // TE or TM modes of a grating, with γ² + k_y² in place of γ and V lacking its factor γ or 1/γ.
  struct Family {
    Vector eigenvalues;
    Matrix electric, magnetic, electric_inverse, magnetic_inverse;
  };
  struct Metric {
    Matrix factor, inverse;  // of [1/ε], or of its Cholesky factor in a dielectric
  };

  void update(Vector permittivities);
  Matrix p_matrix(const Channels& channels) const;
  Matrix q_matrix(const Channels& channels) const;
  Family te_family(const Channels& channels) const;
  Family tm_family(const Channels& channels, Sector sector);
  Modes planar_modes(const Channels& channels, Sector sector);
  Modes conical_modes(const Setting& setting, const Channels& channels);
  Modes crossed_modes(const Channels& channels) const;

  const Expansion& expansion_;
  const LayerPlan& layer_;
  std::optional<Factorization> factorization_;
  Matrix impermittivity_;  // [ε]⁻¹
  bool is_lossless_ = false, is_dielectric_ = false;
  std::map<Sector, Metric> metrics_;
};

}  // namespace sheetwave
