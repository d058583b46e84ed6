// The modes of a layer in plane waves, in the notation of modes.hpp.
#pragma once

#include <map>
#include <optional>

#include "bases/factorization.hpp"
#include "layers/eigenmodes.hpp"

namespace sheetwave {

// Keeps what depends on the permittivities alone from one case to the next.
class ModeSolver {
 public:
  ModeSolver(const Expansion& expansion, const LayerPlan& layer)
      : expansion_(expansion), layer_(layer) {}
  Modes solve(const Setting& setting, const Channels& channels, Sector sector);

  void update(const Setting& setting);
  const Factorization& factorization() const { return *factorization_; }
  const Matrix& impermittivity() const { return impermittivity_; }  // [ε_zz]⁻¹

 private:
  Matrix p_matrix(const Channels& channels) const;
  Matrix q_matrix(const Channels& channels) const;
  Family family(const Channels& channels, Sector sector);
  Modes conical_modes(const Setting& setting, const Channels& channels);

  const Expansion& expansion_;
  const LayerPlan& layer_;
  std::optional<Factorization> factorization_;
  Matrix impermittivity_;
  std::map<std::array<int, 2>, Metric> metrics_;
};

}  // namespace sheetwave
