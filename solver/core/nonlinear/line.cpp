#include "nonlinear/line.hpp"

#include "algebra/product.hpp"

namespace sheetwave {
namespace {

// The even and the odd part of complex columns. Real and imaginary parts have columns of their own.
struct Folded {
  std::array<Dense<double>, 2> parts;

  Folded(Index rows, Index cols)
      : parts{Dense<double>::zeros(rows, 2 * cols), Dense<double>::zeros(rows, 2 * cols)} {}

  void add(Index row, Index col, Complex value, double sign) {
    parts[0](row, 2 * col) += value.real();
    parts[0](row, 2 * col + 1) += value.imag();
    parts[1](row, 2 * col) += sign * value.real();
    parts[1](row, 2 * col + 1) += sign * value.imag();
  }

  // A mirror leaves one of the parts zero.
  void transform(const std::array<Dense<double>, 2>& waves) {
    for (int i : {0, 1}) {
      const double* entries = parts[i].data;
      const bool is_zero = std::all_of(entries, entries + parts[i].rows * parts[i].cols,
                                       [](double entry) { return entry == 0; });
      parts[i] = is_zero ? Dense<double>::zeros(waves[i].rows, parts[i].cols)
                         : multiply(waves[i], parts[i]);
    }
  }

  // even + i sign odd
  Complex at(Index row, Index col, double sign) const {
    return {parts[0](row, 2 * col) - sign * parts[1](row, 2 * col + 1),
            parts[0](row, 2 * col + 1) + sign * parts[1](row, 2 * col)};
  }
};

double sign_of(Index order) { return (order > 0) - (order < 0); }

}  // namespace

Line::Line(const Orders& orders, Index samples) : orders_(orders), samples_(samples) {
  Index highest = 0;
  for (Index i = 0; i < orders.cols; ++i) highest = std::max(highest, std::abs(orders(0, i)));
  Vector roots(samples);
  for (Index i = 0; i < samples; ++i) roots[i] = std::polar(1.0, 2 * kPi * i / samples);
  waves_ = {Dense<double>(samples / 2 + 1, highest + 1), {samples / 2 + 1, highest + 1}};
  for (Index order = 0; order <= highest; ++order) {
    for (Index row = 0; row < waves_[0].rows; ++row) {
      waves_[0](row, order) = roots[row * order % samples].real();
      waves_[1](row, order) = roots[row * order % samples].imag();
    }
  }
  transposes_ = {transposed(waves_[0]), transposed(waves_[1])};
}

Matrix Line::synthesize(const ConstMatrix& coefficients) const {
  Folded folded(waves_[0].cols, coefficients.cols);
  for (Index col = 0; col < coefficients.cols; ++col) {
    for (Index i = 0; i < orders_.cols; ++i) {
      folded.add(std::abs(orders_(0, i)), col, coefficients(i, col), sign_of(orders_(0, i)));
    }
  }
  folded.transform(waves_);
  Matrix samples(samples_, coefficients.cols);
  for (Index col = 0; col < samples.cols; ++col) {
    for (Index row = 0; row < waves_[0].rows; ++row) samples(row, col) = folded.at(row, col, 1);
    for (Index row = waves_[0].rows; row < samples_; ++row) {
      samples(row, col) = folded.at(samples_ - row, col, -1);
    }
  }
  return samples;
}

Matrix Line::analyze(const ConstMatrix& samples) const {
  Folded folded(waves_[0].rows, samples.cols);
  for (Index col = 0; col < samples.cols; ++col) {
    // The ends of the half period are their own images.
    const Index pairs = (samples_ + 1) / 2;
    folded.add(0, col, samples(0, col), 0);
    if (samples_ % 2 == 0) folded.add(pairs, col, samples(pairs, col), 0);
    for (Index row = 1; row < pairs; ++row) {
      folded.add(row, col, samples(row, col), 1);
      folded.add(row, col, samples(samples_ - row, col), -1);
    }
  }
  folded.transform(transposes_);
  Matrix coefficients(orders_.cols, samples.cols);
  for (Index col = 0; col < samples.cols; ++col) {
    for (Index i = 0; i < orders_.cols; ++i) {
      coefficients(i, col) = folded.at(std::abs(orders_(0, i)), col, -sign_of(orders_(0, i)));
    }
  }
  return coefficients;
}

}  // namespace sheetwave
