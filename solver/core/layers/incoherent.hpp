// An incoherent layer is the mean over the phases that its orders gain on the way through it, each
// independent of the others. The samples form a Korobov lattice, which is exact for one order but
// for terms of as many round trips as there are samples.
#pragma once

#include "layers/modes.hpp"

namespace sheetwave {

// `slot` tells this layer and wave from the other `slots`.
struct PhaseSample {
  Index number = 0, count = 1, slot = 0, slots = 1;
  bool operator==(const PhaseSample& other) const {
    return number == other.number && count == other.count;
  }
};

std::vector<double> phase_offsets(const Expansion& expansion, const Setting& setting,
                                  const Channels& channels, const Modes& modes, PhaseSample sample);

}  // namespace sheetwave
