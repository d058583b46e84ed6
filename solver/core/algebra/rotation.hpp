// Plane rotations, the step of both QR iterations.
#pragma once

#include "matrix.hpp"
#include "tally.hpp"

namespace sheetwave {

// Takes (x, y) to (c x + s y, c y - conj(s) x).
template <class T>
struct Rotation {
  double c;
  T s;

  template <class Width>
  void turn(Width lanes, T* x, T* y) const {
    const auto old_x = lanes.load(x), old_y = lanes.load(y);
    lanes.store(x, c * old_x + lanes.times(s, old_y));
    lanes.store(y, c * old_y - lanes.times(conjugate(s), old_x));
  }

  // Multiplies rows `first` and `first + 1` from the left.
  void turn_rows(View<T> matrix, Index first) const {
    const Rotation copy = *this;  // which no store can change
    T* pair = &matrix(first, 0);
    for (Index col = matrix.cols, step = matrix.stride; col > 0; --col, pair += step) {
      copy.turn(Lanes<T, kParts<T>>(), pair, pair + 1);
    }
  }

  // Multiplies columns `first` and `first + 1` from the right, by the adjoint.
  void turn_columns(View<T> matrix, Index first) const {
    const Rotation adjoint{c, conjugate(s)};
    T *x = matrix.column(first), *y = matrix.column(first + 1);
    for_each_pack<T>(0, matrix.rows,
                     [=](auto lanes, Index at) { adjoint.turn(lanes, x + at, y + at); });
  }

  // For the tally: operations on one pair of entries.
  static constexpr double kOperations = kParts<T> == 1 ? 6 : 20;
};

}  // namespace sheetwave
