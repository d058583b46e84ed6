#include "layers/cavity.hpp"

namespace sheetwave {
namespace {

// A mode is strong if this much of its amplitude crosses the layer.
constexpr double kStrong = 2e-3;
// A wave is dropped below this share of the largest amplitude.
constexpr double kNegligible = 1e-12;
// Near a resonance of the weak modes the bounces fade slowly, and all modes are taken as strong.
constexpr int kMostBounces = 10;
// Bounces cost more than one system of all modes, unless there are this many modes for each column.
constexpr Index kModesForColumn = 11;

void copy_or_clear(MatrixView target, const ConstMatrix& source) {
  for (Index col = 0; col < target.cols; ++col) {
    source.empty() ? std::fill_n(target.column(col), target.rows, 0)
                   : std::copy_n(source.column(col), target.rows, target.column(col));
  }
}

void cross(MatrixView target, const ConstMatrix& source, const Vector& crossing, Index first,
           Index end) {
  for (Index col = 0; col < target.cols; ++col) {
    multiply_each(target.column(col) + first, source.column(col) + first, crossing.data() + first,
                  end - first);
  }
}

double largest_squared(const ConstMatrix& matrix, Index rows) {
  double largest = 0;
  for (Index col = 0; col < matrix.cols; ++col) {
    for (Index row = 0; row < rows; ++row) largest = std::max(largest, squared(matrix(row, col)));
  }
  return largest;
}

}  // namespace

Cavity::Cavity(const Modes& modes, const Operator& top, const Operator& bottom, Index kept)
    : modes_(&modes),
      is_diagonal_(top.is_diagonal && bottom.is_diagonal),
      top_(is_diagonal_ ? top.entries : top.leading(kept, kept)),
      bottom_(is_diagonal_ ? bottom.entries : bottom.leading(kept, kept)) {}

void Cavity::set_thickness(double thickness) {
  if (thickness == thickness_) return;
  thickness_ = thickness;
  factorized_ = -1;
  crossing_ = modes_->crossing(thickness, modes_->surviving(thickness));
  strong_ = length(crossing_);
  while (strong_ > 1 && squared(crossing_[strong_ - 1]) < squared(kStrong)) --strong_;
}

// 1 - X r_top X r_bottom
void Cavity::factorize(Index strong) {
  if (strong == factorized_) return;
  factorized_ = -1;
  Matrix there(top_.leading(strong, strong)), round_trip = Matrix::identity(strong, strong);
  scale_rows(there, crossing_.data());
  scale_columns(there, crossing_.data());
  multiply_into(round_trip, there, bottom_.leading(strong, strong), -1, 1);
  round_trip_ = Lu<Complex>(std::move(round_trip));
  factorized_ = strong;
}

void Cavity::bounce(double thickness, const ConstMatrix& downwards, const ConstMatrix& upwards,
                    MatrixView at_top, MatrixView at_bottom) {
  set_thickness(thickness);
  const Index kept = length(crossing_), columns = at_top.cols;
  if (is_diagonal_) {
    for (Index i = 0; i < kept; ++i) {
      const Complex x = crossing_[i], top = x * top_(i, 0), bottom = x * bottom_(i, 0);
      const Complex trips = 1.0 / (1.0 - top * bottom);
      for (Index col = 0; col < columns; ++col) {
        const Complex up = upwards.empty() ? 0 : x * upwards(i, col);
        at_bottom(i, col) = trips * ((downwards.empty() ? 0 : x * downwards(i, col)) + top * up);
        at_top(i, col) = up + bottom * at_bottom(i, col);
      }
    }
    return;
  }
  if (waves_.down.rows != kept || waves_.down.cols != columns) {
    waves_ = {{kept, columns}, {kept, columns}, {kept, columns}, {kept, columns}};
  }
  const bool has_weak_modes = kModesForColumn * columns < kept && strong_ < kept;
  if (has_weak_modes && follow(strong_, downwards, upwards, at_top, at_bottom)) return;
  for (MatrixView* face : {&at_top, &at_bottom}) copy_or_clear(*face, {});
  follow(kept, downwards, upwards, at_top, at_bottom);
}

// False if the bounces do not fade.
bool Cavity::follow(Index strong, const ConstMatrix& downwards, const ConstMatrix& upwards,
                    MatrixView at_top, MatrixView at_bottom) {
  factorize(strong);
  const Index kept = length(crossing_), columns = at_top.cols;
  copy_or_clear(waves_.down, downwards);
  copy_or_clear(waves_.up, upwards);
  double scale = 0;
  for (Index bounces = 0, felt = kept; bounces < kMostBounces; ++bounces) {
    cross(waves_.at_bottom, waves_.down, crossing_, strong, felt);
    cross(waves_.at_top, waves_.up, crossing_, strong, felt);
    for (Matrix* wave : {&waves_.down, &waves_.up}) {
      copy_or_clear(wave->block(strong, 0, felt - strong, columns), {});
    }
    reflect(0, strong, felt);
    resonate(strong, felt > strong || !upwards.empty());
    add_to(at_top, waves_.at_top.leading(felt, columns));
    add_to(at_bottom, waves_.at_bottom.leading(felt, columns));
    if (strong == kept) return true;
    reflect(strong, 0, strong);
    if (bounces == 0) {
      scale = std::max(largest_squared(at_top, kept), largest_squared(at_bottom, kept));
    }
    felt = still_felt(strong, scale);
    if (felt == strong) return true;
  }
  return false;
}

// Takes what is underway in the strong modes through all its bounces among them.
void Cavity::resonate(Index strong, bool has_upward_waves) {
  const Index columns = waves_.down.cols;
  MatrixView down = waves_.down.leading(strong, columns), up = waves_.up.leading(strong, columns);
  MatrixView at_top = waves_.at_top.leading(strong, columns),
             at_bottom = waves_.at_bottom.leading(strong, columns);
  if (has_upward_waves) {
    cross(at_top, up, crossing_, 0, strong);
    multiply_into(down, top_.leading(strong, strong), at_top, 1, 1);
  }
  cross(at_bottom, down, crossing_, 0, strong);
  round_trip_.solve_in_place(at_bottom);
  multiply_into(up, bottom_.leading(strong, strong), at_bottom, 1, 1);
  cross(at_top, up, crossing_, 0, strong);
  copy_or_clear(down, {});
  copy_or_clear(up, {});
}

// Sends the modes from `first` to `end` that have just arrived back, into those from `row` on.
void Cavity::reflect(Index row, Index first, Index end) {
  if (first == end) return;
  const Index rows = length(crossing_) - row, count = end - first, columns = waves_.down.cols;
  multiply_into(waves_.down.block(row, 0, rows, columns), top_.block(row, first, rows, count),
                waves_.at_top.block(first, 0, count, columns), 1, 1);
  multiply_into(waves_.up.block(row, 0, rows, columns), bottom_.block(row, first, rows, count),
                waves_.at_bottom.block(first, 0, count, columns), 1, 1);
}

// The end of the modes in which something will still arrive.
Index Cavity::still_felt(Index strong, double scale) const {
  for (Index mode = length(crossing_) - 1; mode >= strong; --mode) {
    double sent = 0;
    for (Index col = 0; col < waves_.down.cols; ++col) {
      sent += squared(waves_.down(mode, col)) + squared(waves_.up(mode, col));
    }
    if (!(squared(crossing_[mode]) * sent <= squared(kNegligible) * scale)) return mode + 1;
  }
  return strong;
}

}  // namespace sheetwave
