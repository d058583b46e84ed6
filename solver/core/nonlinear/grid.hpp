// Between Fourier coefficients and samples on a regular grid of the cell. The Bloch phase is left
// out: in a product of fields it factors out.
#pragma once

#include <optional>

#include "nonlinear/line.hpp"

namespace sheetwave {

class Grid {
 public:
  Grid(const Orders& orders, std::array<Index, 2> samples);

  // Samples are numbered with the first lattice axis running fastest.
  Matrix synthesize(const ConstMatrix& coefficients) const;
  // Σ samples exp(-i G·r), without a weight.
  Matrix analyze(const ConstMatrix& samples) const;

 private:
  Orders orders_;
  std::array<Index, 2> lowest_;
  std::optional<Line> line_;
  // In a lattice, exp(2πi order · position) on each axis.
  std::array<Matrix, 2> waves_;
};

}  // namespace sheetwave
