// The fields within a layer or a half space, from the amplitudes of its modes.
#pragma once

#include "bases/basis.hpp"
#include "solution.hpp"

namespace sheetwave {

// One column for each depth. `normal` is E_z, with z down.
struct InnerFields {
  Field electric, magnetic;
  Matrix normal;
};

// `layer` and `depths` are as in Probe. Where the layer has a polarisation, the depths must be
// among the stops of its rule.
InnerFields fields_inside(Basis& basis, const Setting& setting, const Solution& solution,
                          Index layer, const std::vector<double>& depths,
                          const Polarization* polarization);

}  // namespace sheetwave
