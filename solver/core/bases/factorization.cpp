#include "bases/factorization.hpp"

#include "algebra/operator.hpp"

namespace sheetwave {
namespace {

// `table` holds the coefficients of all differences of orders, with the zeroth in its middle.
Matrix toeplitz(const Expansion& expansion, const Complex* table) {
  const Orders& orders = expansion.orders;
  const Index width = 2 * expansion.spread[1] + 1;
  const Complex* middle = table + expansion.spread[0] * width + expansion.spread[1];
  Matrix matrix(orders.cols, orders.cols);
  for (Index col = 0; col < orders.cols; ++col) {
    for (Index row = 0; row < orders.cols; ++row) {
      matrix(row, col) =
          middle[(orders(0, row) - orders(0, col)) * width + orders(1, row) - orders(1, col)];
    }
  }
  return matrix;
}

Matrix times(const Matrix& matrix, const Matrix& columns) {
  return matrix.empty() || columns.empty() ? Matrix() : multiply(matrix, columns);
}

Field times(const Matrix& matrix, const Field& field) {
  return {times(matrix, field[0]), times(matrix, field[1])};
}

Field times(const std::array<Matrix, 3>& tensor, const Field& field) {
  Field result;
  for (int row : {0, 1}) {
    for (int col : {0, 1}) sum_into(result[row], times(tensor[row + col], field[col]));
  }
  return result;
}

}  // namespace

template <class Function>
Matrix Factorization::toeplitz_of(Function function) const {
  const Complex background = function(values_[0]);
  if (pattern_->empty()) {
    const Index size = expansion_->order_count();
    return Operator::diagonal(Vector(size, background)).leading(size, size);
  }
  Matrix table = Matrix::zeros(pattern_->indicators.rows, 1);
  table(table.rows / 2, 0) = background;
  for (Index region = 0; region < pattern_->indicators.cols; ++region) {
    add_to(table, pattern_->indicators.columns(region, 1),
           function(values_[region + 1]) - background);
  }
  return toeplitz(*expansion_, table.data);
}

Factorization::Factorization(const Expansion& expansion, const Pattern& pattern,
                             std::vector<Tensor> values)
    : expansion_(&expansion), pattern_(&pattern), values_(std::move(values)) {
  pattern.normals.empty() ? factorize_across_x() : factorize_along_normals();
}

bool Factorization::is_scalar() const {
  return std::all_of(values_.begin(), values_.end(), [](const Tensor& f) { return f.is_scalar(); });
}

Matrix Factorization::normal() const {
  return toeplitz_of([](const Tensor& f) { return f.zz; });
}

void Factorization::factorize_across_x() {
  reciprocal_ = toeplitz_of([](const Tensor& f) { return 1.0 / f.xx; });
  xx_ = inverse_rule_ = inverse(reciprocal_);
  yy_ = toeplitz_of([](const Tensor& f) { return f.yy - f.yx * f.xy / f.xx; });
  if (std::all_of(values_.begin(), values_.end(),
                  [](const Tensor& f) { return f.is_diagonal(); })) {
    return;
  }
  const Matrix right = toeplitz_of([](const Tensor& f) { return f.xy / f.xx; });
  xy_ = multiply(xx_, right);
  yx_ = multiply(toeplitz_of([](const Tensor& f) { return f.yx / f.xx; }), xx_);
  multiply_into(yy_, yx_, right, 1, 1);
}

void Factorization::factorize_along_normals() {
  reciprocal_ = toeplitz_of([](const Tensor& f) { return 2.0 / (f.xx + f.yy); });
  inverse_rule_ = inverse(reciprocal_);
  Matrix difference = inverse_rule_;
  add_to(difference, toeplitz_of([](const Tensor& f) { return (f.xx + f.yy) / 2.0; }), -1);
  for (int part = 0; part < 3; ++part) {
    normals_[part] = toeplitz(*expansion_, pattern_->normals.column(part));
  }
  const auto correction = [&](const Matrix& normals) {
    Matrix sum = multiply(normals, difference);
    multiply_into(sum, difference, normals, 0.5, 0.5);
    return sum;
  };
  xx_ = correction(normals_[0]);
  xy_ = correction(normals_[1]);
  // NxNx + NyNy = 1
  yy_ = std::move(difference);
  add_to(yy_, xx_, -1);
  add_to(xx_, toeplitz_of([](const Tensor& f) { return f.xx; }));
  add_to(yy_, toeplitz_of([](const Tensor& f) { return f.yy; }));
  if (is_scalar()) return;
  yx_ = xy_;
  add_to(xy_, toeplitz_of([](const Tensor& f) { return f.xy; }));
  add_to(yx_, toeplitz_of([](const Tensor& f) { return f.yx; }));
}

Matrix Factorization::tensor(const Channels& channels) const {
  const Matrix& yx = yx_.empty() ? xy_ : yx_;
  return channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
    const Complex diagonal = u[0] * v[0] * xx_(i, j) + u[1] * v[1] * yy_(i, j);
    return xy_.empty() ? diagonal : diagonal + u[0] * v[1] * xy_(i, j) + u[1] * v[0] * yx(i, j);
  });
}

Field Factorization::split(Field& electric) const {
  if (normals_[0].empty()) return {times(inverse_rule_, std::exchange(electric[0], {})), Matrix()};
  const Field normal = times(normals_, electric);
  Field across = times(inverse_rule_, normal);
  const Field swapped = times(normals_, times(inverse_rule_, electric));
  for (int axis : {0, 1}) {
    sum_into(across[axis], swapped[axis]);
    scale(across[axis], 0.5);
    sum_into(electric[axis], normal[axis], -1);
  }
  return across;
}

}  // namespace sheetwave
