#include "nonlinear/grid.hpp"

#include "algebra/product.hpp"

namespace sheetwave {
namespace {

Matrix sampled_waves(Index samples, const std::vector<Index>& orders) {
  Vector roots(samples);
  for (Index i = 0; i < samples; ++i) roots[i] = std::polar(1.0, 2 * kPi * i / samples);
  Matrix waves(samples, length(orders));
  for (Index col = 0; col < waves.cols; ++col) {
    const Index step = (orders[col] % samples + samples) % samples;
    for (Index row = 0; row < samples; ++row) waves(row, col) = roots[row * step % samples];
  }
  return waves;
}

}  // namespace

Grid::Grid(const Orders& orders, std::array<Index, 2> samples) : orders_(orders), lowest_{} {
  if (samples[1] == 1) {
    line_.emplace(orders, samples[0]);
    return;
  }
  for (int axis : {0, 1}) {
    std::vector<Index> along;
    for (Index order = 0; order < orders.cols; ++order) along.push_back(orders(axis, order));
    std::sort(along.begin(), along.end());
    along.erase(std::unique(along.begin(), along.end()), along.end());
    lowest_[axis] = along.front();
    waves_[axis] = sampled_waves(samples[axis], along);
  }
}

Matrix Grid::synthesize(const ConstMatrix& coefficients) const {
  if (coefficients.empty()) return {};
  if (line_) return line_->synthesize(coefficients);
  const Index height = waves_[0].rows, width = waves_[1].rows;
  Matrix samples(height * width, coefficients.cols);
  Matrix box = Matrix::zeros(waves_[0].cols, waves_[1].cols);
  for (Index col = 0; col < samples.cols; ++col) {
    for (Index i = 0; i < orders_.cols; ++i) {
      box(orders_(0, i) - lowest_[0], orders_(1, i) - lowest_[1]) = coefficients(i, col);
    }
    multiply_into(MatrixView{samples.column(col), height, width, height}, multiply(waves_[0], box),
                  waves_[1], 1, 0, Form::kPlain, Form::kTransposed);
  }
  return samples;
}

Matrix Grid::analyze(const ConstMatrix& samples) const {
  if (samples.empty()) return {};
  if (line_) return line_->analyze(samples);
  const Index height = waves_[0].rows, width = waves_[1].rows;
  Matrix coefficients(orders_.cols, samples.cols);
  for (Index col = 0; col < samples.cols; ++col) {
    const Matrix half = multiply(waves_[0], ConstMatrix{samples.column(col), height, width, height},
                                 Form::kAdjoint);
    const Matrix transposed = multiply(waves_[1], half, Form::kAdjoint, Form::kTransposed);
    for (Index i = 0; i < orders_.cols; ++i) {
      coefficients(i, col) = transposed(orders_(1, i) - lowest_[1], orders_(0, i) - lowest_[0]);
    }
  }
  return coefficients;
}

}  // namespace sheetwave
