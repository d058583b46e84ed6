#include "loewner.hpp"

#include <limits>

#include "algebra/least_vector.hpp"
#include "algebra/product.hpp"

namespace sheetwave {

void fit_weights(const FitSamples& samples, const std::vector<Index>& nodes, MatrixView weights,
                 double* misfit) {
  const auto& [x, importance, values] = samples;
  std::vector<Index> others;
  for (Index i = 0; i < values.cols; ++i) {
    if (std::find(nodes.begin(), nodes.end(), i) == nodes.end()) others.push_back(i);
  }
  Matrix loewner(length(others) * values.rows, length(nodes));
  for (Index col = 0; col < loewner.cols; ++col) {
    Complex* entry = loewner.column(col);
    for (Index i : others) {
      const double factor = importance[i] / (x[i] - x[nodes[col]]);
      for (Index function = 0; function < values.rows; ++function) {
        *entry++ = factor * (values(function, i) - values(function, nodes[col]));
      }
    }
  }
  const Matrix least = least_vector(loewner), missed = multiply(loewner, least);
  std::copy_n(least.data, least.rows, weights.begin());
  std::fill_n(misfit, values.cols, 0);
  for (Index k = 0; k < length(others); ++k) {
    Complex denominator = 0;
    for (Index j = 0; j < least.rows; ++j)
      denominator += least(j, 0) / (x[others[k]] - x[nodes[j]]);
    const double size = squared_norm(missed.block(k * values.rows, 0, values.rows, 1));
    misfit[others[k]] = squared(denominator) > 0 ? std::sqrt(size / squared(denominator))
                                                 : std::numeric_limits<double>::infinity();
  }
}

}  // namespace sheetwave
