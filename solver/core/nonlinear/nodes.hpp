// A wave's field at the nodes where a process multiplies fields, and the way back.
#pragma once

#include <optional>

#include "nonlinear/grid.hpp"

namespace sheetwave {

// A Field followed by the normal field, or the x, y and z parts at the nodes. An empty part is
// zero.
using VectorField = std::array<Matrix, 3>;

class Nodes {
 public:
  // Plane waves are sampled on `grid`. The fitted basis brings its nodes.
  Nodes(const Expansion& expansion, std::array<Index, 2> grid);

  VectorField synthesize(const VectorField& coefficients) const;
  // Σ conj(function) samples, so the samples must carry their weights.
  VectorField analyze(const VectorField& samples) const;

 private:
  const Expansion& expansion_;
  std::optional<Grid> grid_;
};

}  // namespace sheetwave
