// The fields that sources make in a stack of layers. docs/theory.md derives the recursion.
//
// One layer, the swept one, may change its thickness from one solution to the next. What lies above
// and below it is reduced once to two reflection matrices, so a new thickness costs one small
// system.
#pragma once

#include "layers/cavity.hpp"

namespace sheetwave {

struct Thicknesses {
  const double* values;
  Index count;
};

// For each interface: E, and if asked for, h just above and just below it.
struct InterfaceFields {
  std::vector<Matrix> electric, above, below;
};

// The amplitudes of the modes that sources inside a layer send to its top and to its bottom.
struct Radiated {
  Matrix up, down;
};

// The interfaces between a half space and the swept layer, from the outermost inwards.
class Side {
 public:
  struct Interface {
    Operator conductance;
    const Modes* inner;
    double thickness;  // of the inner layer; the least one for the swept layer
  };
  // The current on an interface, and what its inner layer radiates towards it and away from it.
  struct Drive {
    ConstMatrix current, outward, inward;
  };
  // What the sources make before anything comes back from the swept layer.
  struct Emission {
    std::vector<Matrix> electric, outgoing;
    std::vector<Matrix> returned;  // by the copies of a group, towards each interface
    Matrix into_swept;
  };

  Side() = default;
  Side(const Modes& half_space, std::vector<Interface> interfaces, Index swept_modes,
       bool is_upper);

  Index size() const { return length(steps_); }
  const Operator& reflection() const { return reflection_; }
  Emission emit(const std::vector<Drive>& drives) const;
  // E on each interface, and the outward h on its inner side, with `arriving` from the swept layer.
  void complete(Emission& emission, const std::vector<Drive>& drives, Matrix arriving,
                Index columns, std::vector<Matrix>* inner_flux) const;
  const Operator& conductance(Index step) const { return steps_[step].interface.conductance; }

 private:
  // Outside an interface the fields are E = F a and h = G a, for outgoing amplitudes a.
  struct Step {
    Interface interface;
    Operator field;         // F; empty where it is the identity
    Factors matching;       // M = W⁻¹F + V⁻¹G; a wave b that arrives from inside gives M a = 2b
    Operator transmission;  // from the arriving amplitudes to a
    Vector crossing;        // of the inner layer
    Index kept;
    // Where the inner layer stands for the copies of a group: what comes out on this side of a wave
    // from the other side and of one from this side, and what goes through of the latter.
    Operator outwards{}, returned{}, inwards{};
  };
  Operator through_copies(Step& step, const Scattering& copies, bool is_upper) const;
  std::vector<Step> steps_;
  Operator reflection_;
};

class Stack {
 public:
  // `media` runs from the cover to the substrate, and must outlive this. `swept` counts layers; one
  // past the last layer means that the substrate takes its place. `thickness[swept]` is the least
  // that will be asked for.
  Stack(std::vector<const Modes*> media, const std::vector<double>& thickness,
        std::vector<Operator> conductance, Index swept);

  // Each column of the currents goes with one thickness; a single column or thickness serves all.
  // `radiated` is empty, or has an entry for each layer.
  InterfaceFields respond(const std::vector<Matrix>& currents, Thicknesses thickness,
                          bool with_flux, const std::vector<Radiated>& radiated = {});
  // Only E, and perhaps not below the interface `last`.
  std::vector<Matrix> electric_down_to(Index last, const std::vector<Matrix>& currents,
                                       double thickness);
  const Modes& layer(Index index) const { return *media_[index + 1]; }
  const Modes& half_space(bool is_below) const {
    return *(is_below ? media_.back() : media_.front());
  }
  bool is_diagonal() const { return is_diagonal_; }

 private:
  enum class Wanted { kUpperSide, kElectric, kFlux };
  InterfaceFields fields(const std::vector<Matrix>& currents, Thicknesses thickness, Wanted wanted,
                         const std::vector<Radiated>& radiated);

  std::vector<const Modes*> media_;
  Index swept_;
  bool is_diagonal_ = true;
  Side upper_, lower_;
  Cavity cavity_;
};

}  // namespace sheetwave
