// The waves that bounce between the two faces of the swept layer.
#pragma once

#include "layers/modes.hpp"

namespace sheetwave {

// Only the few modes that cross the layer strongly can resonate, so only they need a linear system.
// The others are followed from bounce to bounce, until nothing is left of them.
class Cavity {
 public:
  Cavity() = default;
  // The reflections are those of the first `kept` modes. `modes` must outlive this.
  Cavity(const Modes& modes, const Operator& top, const Operator& bottom, Index kept);

  // From the amplitudes that the two faces send into the layer, either of which may be empty, to
  // those that arrive at them. These must be zero before.
  void bounce(double thickness, const ConstMatrix& downwards, const ConstMatrix& upwards,
              MatrixView at_top, MatrixView at_bottom);

 private:
  // What is still to cross the layer, and what the latest bounce brought to each face.
  struct Underway {
    Matrix down, up, at_top, at_bottom;
  };
  void set_thickness(double thickness);
  void factorize(Index strong);
  bool follow(Index strong, const ConstMatrix& downwards, const ConstMatrix& upwards,
              MatrixView at_top, MatrixView at_bottom);
  void resonate(Index strong, bool has_upward_waves);
  void reflect(Index row, Index first, Index end);
  Index still_felt(Index strong, double scale) const;

  const Modes* modes_ = nullptr;
  bool is_diagonal_ = false;
  Matrix top_, bottom_;
  double thickness_ = -1;
  Vector crossing_;
  Index strong_ = 0, factorized_ = -1;
  Lu<Complex> round_trip_;
  Underway waves_;
};

}  // namespace sheetwave
