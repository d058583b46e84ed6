#include "layers/factorization.hpp"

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

Matrix piecewise_constant(const Expansion& expansion, const Pattern& pattern,
                          const Vector& values) {
  Matrix table = Matrix::zeros(pattern.indicators.rows, 1);
  table(table.rows / 2, 0) = values[0];
  for (Index region = 0; region < pattern.indicators.cols; ++region) {
    add_to(table, pattern.indicators.columns(region, 1), values[region + 1] - values[0]);
  }
  return toeplitz(expansion, table.data);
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

Factorization::Factorization(const Expansion& expansion, const Pattern& pattern, Vector values)
    : values_(std::move(values)) {
  direct_ = piecewise_constant(expansion, pattern, values_);
  reciprocal_ = piecewise_constant(expansion, pattern, reciprocals(values_));
  inverse_rule_ = inverse(reciprocal_);
  if (pattern.normals.empty()) {
    tensor_ = {inverse_rule_, Matrix(), direct_};
    return;
  }
  Matrix difference = inverse_rule_;
  add_to(difference, direct_, -1);
  for (int part = 0; part < 3; ++part)
    normals_[part] = toeplitz(expansion, pattern.normals.column(part));
  for (int part : {0, 1}) {
    tensor_[part] = part == 0 ? direct_ : Matrix::zeros(direct_.rows, direct_.cols);
    multiply_into(tensor_[part], normals_[part], difference, 0.5, 1);
    multiply_into(tensor_[part], difference, normals_[part], 0.5, 1);
  }
  // NxNx + NyNy = 1
  tensor_[2] = inverse_rule_;
  add_to(tensor_[2], direct_);
  add_to(tensor_[2], tensor_[0], -1);
}

Matrix Factorization::tensor(const Channels& channels) const {
  const auto &xx = tensor_[0], &xy = tensor_[1], &yy = tensor_[2];
  return channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
    const Complex diagonal = u[0] * v[0] * xx(i, j) + u[1] * v[1] * yy(i, j);
    return xy.empty() ? diagonal : diagonal + (u[0] * v[1] + u[1] * v[0]) * xy(i, j);
  });
}

Field Factorization::apply_tensor(const Field& field) const { return times(tensor_, field); }

Field Factorization::smooth_field(const Field& field, Complex conductance) const {
  if (normals_[0].empty()) {
    Matrix across = times(inverse_rule_, field[0]);
    scale(across, 1.0 / conductance);
    return {across, field[1]};
  }
  const Field normal = times(normals_, field);
  Field smooth = times(inverse_rule_, normal);
  const Field swapped = times(normals_, times(inverse_rule_, field));
  for (int axis : {0, 1}) {
    add_to(smooth[axis], swapped[axis]);
    scale(smooth[axis], 0.5 / conductance);
    add_to(smooth[axis], field[axis]);
    add_to(smooth[axis], normal[axis], -1);
  }
  return smooth;
}

}  // namespace sheetwave
