// Small matrices fit the cache as they are, so copying them into panels, as BLAS does, only costs.
#include "product.hpp"

#include "lapack.hpp"
#include "tally.hpp"

namespace sheetwave {
namespace {

constexpr Index kMostOwnEntries = 128 * 128;
// A tile is this many registers high. Its sums, and one column of `left`, fill the registers.
constexpr int kTileHeight = 3;
constexpr int kSumsInRow = kWidest == 8 ? 8 : 4;

template <class T>
struct Tiles {
  mutable View<T> target;
  ConstView<T> left;
  const T* right;
  Index inner_step, column_step;  // through `right`
  double factor, kept, imaginary_sign;

  // Real and imaginary parts of `right` get sums of their own, so the loop needs no shuffle.
  template <class Width, int height, int cols>
  [[gnu::noinline]] void tile(Index row, Index col) const {
    using Pack = typename Width::Pack;
    Pack sums[cols][kParts<T>][height] = {};
    const T *from_left = &left(row, 0), *from_right = right + col * column_step;
    for (Index k = left.cols; k > 0; --k, from_left += left.stride, from_right += inner_step) {
      Pack column[height];
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i) column[i] = Width::load(from_left + i * Width::kCount);
#pragma GCC unroll 8
      for (int j = 0; j < cols; ++j) {
#pragma GCC unroll 8
        for (int part = 0; part < kParts<T>; ++part) {
          const double entry = reinterpret_cast<const double*>(from_right + j * column_step)[part];
#pragma GCC unroll 8
          for (int i = 0; i < height; ++i) sums[j][part][i] += column[i] * entry;
        }
      }
    }
    // Copies, which no store to the target can change.
    View<T> into = target;
    const double times = factor, old = kept, sign = imaginary_sign;
#pragma GCC unroll 8
    for (int j = 0; j < cols; ++j) {
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i) {
        Pack sum = sums[j][0][i];
        if constexpr (kParts<T> == 2) {
          sum += Width::pairs(-sign, sign) * Width::swapped(sums[j][1][i]);
        }
        T* place = &into(row + i * Width::kCount, col + j);
        sum *= times;
        Width::store(place, old == 0 ? sum : sum + old * Width::load(place));
      }
    }
  }

  template <class Width, int height, int cols = kSumsInRow / kParts<T>>
  void strip(Index row, Index col = 0) const {
    for (; col + cols <= target.cols; col += cols) tile<Width, height, cols>(row, col);
    if constexpr (cols > 1) strip<Width, height, cols / 2>(row, col);
  }

  void fill() const {
    using Width = Lanes<T, kWidest>;
    Index row = 0;
    // A strip of one register cannot hide the latency of its sums, so four go as two and two.
    for (Index packs = target.rows / Width::kCount; packs > 1;) {
      const int height = packs == 2 || packs == 4 ? 2 : kTileHeight;
      height == 2 ? strip<Width, 2>(row) : strip<Width, kTileHeight>(row);
      row += height * Width::kCount;
      packs -= height;
    }
    for_each_pack<T>(row, target.rows, [this](auto lanes, Index at) {
      this->template strip<decltype(lanes), 1>(at);
    });
  }
};

}  // namespace

template <class T>
void multiply_into(View<T> target, const ConstView<T>& left, const ConstView<T>& right,
                   double factor, double kept, Form left_form, Form right_form) {
  if (target.empty()) return;
  tally<T>(1.0 * left.rows * left.cols * target.cols);
  if (left.rows * left.cols > kMostOwnEntries) {
    return lapack::multiply_into(target, left, right, factor, kept, left_form, right_form);
  }
  if (left_form == Form::kAdjoint && right_form == Form::kPlain && target.cols == 1) {
    for (Index row = 0; row < target.rows; ++row) {
      const T sum = factor * dot_product(left.column(row), right.data, left.rows);
      target(row, 0) = kept == 0 ? sum : sum + kept * target(row, 0);
    }
    return;
  }
  Dense<T> turned;
  if (left_form != Form::kPlain) turned = transposed(left, left_form == Form::kAdjoint);
  const bool is_plain = right_form == Form::kPlain;
  Tiles<T>{target,
           left_form == Form::kPlain ? left : static_cast<ConstView<T>>(turned),
           right.data,
           is_plain ? 1 : right.stride,
           is_plain ? right.stride : 1,
           factor,
           kept,
           right_form == Form::kAdjoint ? -1.0 : 1.0}
      .fill();
}
template void multiply_into(View<double>, const ConstView<double>&, const ConstView<double>&,
                            double, double, Form, Form);
template void multiply_into(MatrixView, const ConstMatrix&, const ConstMatrix&, double, double,
                            Form, Form);

}  // namespace sheetwave
