// Integrals of a source against a layer's modes, over the depth. The source is a Legendre series on
// each of some panels, and its products with exp(iγz) are integrated exactly (Filon's method), so
// the panels need not resolve γ, and nothing is singular at phase matching.
#pragma once

#include "algebra/matrix.hpp"

namespace sheetwave {

class DepthRule {
 public:
  // The source decays from the faces at up to `decay`, and oscillates at up to `phase`. Each of
  // `stops` becomes an end of a panel.
  DepthRule(double thickness, double decay, double phase, Index nodes, std::vector<double> stops);

  const std::vector<double>& depths() const { return depths_; }
  // From one column for each of `depths` to as many Legendre coefficients.
  Matrix series_of(const ConstMatrix& samples) const;
  Index end_at(double stop) const;
  Matrix value_at_end(const ConstMatrix& series, Index end) const;

  // ∫ exp(iγ|z - z'|) s(z') dz' over z' < z, or over z' > z, with a column for each end z of a
  // panel.
  Matrix from_above(const ConstMatrix& series, const Vector& gamma) const;
  Matrix from_below(const ConstMatrix& series, const Vector& gamma) const;

 private:
  Matrix accumulate(const ConstMatrix& series, const Vector& gamma, bool downwards) const;

  Index nodes_;
  std::vector<double> ends_, depths_;
  Matrix to_series_;
};

}  // namespace sheetwave
