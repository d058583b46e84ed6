#include "nonlinear/nodes.hpp"

#include "algebra/product.hpp"

namespace sheetwave {
namespace {

// The part of a VectorField, and the rows in it, that a component of a sector's functions takes.
template <class Parts>
auto rows_of(Parts& field, const FittedSector& sector, int axis) {
  auto& part = field[axis == 2 ? 2 : 0];
  return axis == 2 ? part.block(sector.first_normal_row, 0, sector.normal_size, part.cols)
                   : part.block(sector.first_row, 0, sector.size(), part.cols);
}

// Transposed, so that all columns are handled together.
Matrix at_nodes(const NodeValues& values, const ConstMatrix& amplitudes) {
  const Matrix local = transposed(multiply(values.coefficients, amplitudes));
  Matrix samples = Matrix::zeros(local.rows, values.starts.rows - 1);
  for (Index node = 0; node < samples.cols; ++node) {
    for (Index at = values.starts(node, 0); at < values.starts(node + 1, 0); ++at) {
      add_multiple(samples.column(node), local.column(values.columns(at, 0)), values.entries(at, 0),
                   local.rows);
    }
  }
  return transposed(samples);
}

void add_from_nodes(MatrixView amplitudes, const NodeValues& values, const ConstMatrix& samples) {
  const Matrix turned = transposed(samples);
  Matrix local = Matrix::zeros(turned.rows, values.coefficients.rows);
  for (Index node = 0; node < turned.cols; ++node) {
    for (Index at = values.starts(node, 0); at < values.starts(node + 1, 0); ++at) {
      add_multiple(local.column(values.columns(at, 0)), turned.column(node),
                   std::conj(values.entries(at, 0)), turned.rows);
    }
  }
  multiply_into(amplitudes, values.coefficients, transposed(local), 1, 1, Form::kAdjoint);
}

}  // namespace

Nodes::Nodes(const Expansion& expansion, std::array<Index, 2> grid) : expansion_(expansion) {
  if (!expansion.is_fitted()) grid_.emplace(expansion.orders, grid);
}

VectorField Nodes::synthesize(const VectorField& coefficients) const {
  VectorField samples;
  for (int axis : {0, 1, 2}) {
    if (grid_) samples[axis] = grid_->synthesize(coefficients[axis]);
    for (const FittedSector& sector : expansion_.fitted) {
      if (sector.values[axis].empty() || coefficients[axis == 2 ? 2 : 0].empty()) continue;
      const ConstMatrix rows = rows_of(coefficients, sector, axis);
      if (squared_norm(rows) > 0) sum_into(samples[axis], at_nodes(sector.values[axis], rows));
    }
  }
  return samples;
}

VectorField Nodes::analyze(const VectorField& samples) const {
  VectorField coefficients;
  for (int axis : {0, 1, 2}) {
    if (samples[axis].empty()) continue;
    Matrix& part = coefficients[grid_ || axis == 2 ? axis : 0];
    if (grid_) {
      part = grid_->analyze(samples[axis]);
    } else if (part.empty()) {
      part = Matrix::zeros(axis == 2 ? expansion_.normal_rows() : expansion_.rows(),
                           samples[axis].cols);
    }
    for (const FittedSector& sector : expansion_.fitted) {
      if (sector.values[axis].empty()) continue;
      add_from_nodes(rows_of(coefficients, sector, axis), sector.values[axis], samples[axis]);
    }
  }
  return coefficients;
}

}  // namespace sheetwave
