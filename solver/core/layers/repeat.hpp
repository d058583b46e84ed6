// Many copies of a group of layers, at a cost that grows as the logarithm of their number.
#pragma once

#include "layers/modes.hpp"

namespace sheetwave {

// A medium of no thickness with real, positive admittances. Between two of them every passive
// scattering matrix has a norm of at most 1, so that squaring it is stable.
Modes gap_modes(const Channels& channels);

// `conductance` has one entry more than `layers`.
Scattering scattering_of_copies(const Modes& gap, std::vector<const Modes*> layers,
                                const std::vector<double>& thickness,
                                std::vector<Operator> conductance, Index copies);

// (1 - left right)⁻¹: the sum over all round trips between two reflections.
Operator round_trips(const Operator& left, const Operator& right);

}  // namespace sheetwave
