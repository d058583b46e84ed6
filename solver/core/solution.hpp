// What drives a wave, and what the wave's sectors add up to.
#pragma once

#include "layers/modes.hpp"
#include "nonlinear/depth_rule.hpp"
#include "nonlinear/nodes.hpp"

namespace sheetwave {

// P / ε₀ in a layer, with z down, as the rule's series in the depth.
struct Polarization {
  DepthRule rule;
  VectorField series;
};

struct Sources {
  std::vector<Field> currents;  // on each interface
  std::vector<Matrix> patches;  // ⟨b, j_nl⟩
  std::vector<std::optional<Polarization>>
      polarizations;  // by layer; empty if there is no bulk source
  Field incident;
};

// The field of one sector in one medium. In a layer, the modes going down are given at its top and
// those going up at its bottom, so that both decay. In a half space both are given at its face.
struct ModeAmplitudes {
  const Channels* channels;
  const Modes* modes;
  Matrix down, up;
  // What the layer's polarisation adds to them, at each end of the panels of its rule.
  Matrix radiated_down, radiated_up;
};

// Sums over sectors, with one column for each thickness of the swept layer.
struct Solution {
  std::vector<Field> electric;  // on each interface
  std::vector<Matrix> patches;  // c
  Dense<double> leaving;        // power going up from the top, and down from the bottom
  Dense<double> losses;         // in each layer, then in each sheet; empty unless wanted
  // For a single point, if wanted: by layer, then for the substrate and for the cover.
  std::vector<std::vector<ModeAmplitudes>> inside;
  std::vector<double> thickness;  // of the layers, in metres
};

}  // namespace sheetwave
