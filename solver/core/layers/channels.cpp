#include "layers/channels.hpp"

#include <cmath>

namespace sheetwave {
namespace {

Index mirrored_order(const Orders& orders, Index order, int axis) {
  std::array<Index, 2> wanted{orders(0, order), orders(1, order)};
  wanted[axis] = -wanted[axis];
  if (wanted[axis] == 0) return order;
  // Orders come sorted by length, so the image is near.
  for (Index distance = 1; distance < orders.cols; ++distance) {
    for (Index other : {order - distance, order + distance}) {
      if (other < 0 || other >= orders.cols) continue;
      if (orders(0, other) == wanted[0] && orders(1, other) == wanted[1]) return other;
    }
  }
  throw std::logic_error("the orders lack the cell's mirror symmetry");
}

}  // namespace

Pair p_direction(const Pair& k) {
  const double size = std::sqrt(dot(k, k));
  return size == 0 ? Pair{1, 0} : Pair{k[0] / size, k[1] / size};
}

Channels::Channels(const Expansion& expansion, const Setting& setting, Sector sector)
    : fitted_(sector.fitted), rows_(expansion.rows()), normal_rows_(expansion.normal_rows()) {
  if (fitted_) {
    add_fitted(*fitted_, setting.wavenumber);
    return;
  }
  const std::array<int, 2>& parity = sector.parity;
  const Orders& orders = expansion.orders;
  for (Index order = 0; order < orders.cols; ++order) {
    const Pair k = expansion.wavevector(setting.bloch, orders.column(order));
    k_.push_back({k[0] / setting.wavenumber, k[1] / setting.wavenumber});
  }
  // Fixed directions keep a grating's reduced matrices the same from one angle to the next.
  const bool is_planar = expansion.is_grating && parity[1] != 0;
  std::vector<Term> images;
  terms_.reserve(2 * orders.cols);
  channels_.reserve(2 * orders.cols);
  for (Index order = 0; order < orders.cols; ++order) {
    if ((parity[0] && orders(0, order) < 0) || (parity[1] && orders(1, order) < 0)) continue;
    const Pair p = is_planar ? Pair{1, 0} : p_direction(k_[order]);
    for (bool is_p : {true, false}) {
      if (is_planar && is_p != (parity[1] > 0)) continue;  // the mirror in y cancels it
      images.assign({{size(), order, is_p ? p : s_direction(p)}});
      for (int axis : {0, 1}) {
        for (Index i = 0, count = parity[axis] ? length(images) : 0; i < count; ++i) {
          Term image = images[i];
          image.order = mirrored_order(orders, image.order, axis);
          image.weight[axis] *= -parity[axis];
          image.weight[1 - axis] *= parity[axis];
          images.push_back(image);
        }
      }
      add_channel(images, is_p);
    }
  }
}

void Channels::add_fitted(const FittedSector& sector, double wavenumber) {
  has_component_[0] = true;
  for (Index i = 0; i < sector.size(); ++i) {
    channels_.push_back({squared(sector.k(i, 0) / wavenumber), sector.normal_index(i, 0) >= 0});
    terms_.push_back({i, sector.first_row + i, {1, 0}});
  }
}

// An order on a mirror is its own image, and either doubles or cancels.
void Channels::add_channel(const std::vector<Term>& images, bool is_p) {
  const Index first = length(terms_);
  for (const Term& image : images) {
    const auto same = std::find_if(terms_.begin() + first, terms_.end(),
                                   [&](const Term& term) { return term.order == image.order; });
    if (same == terms_.end()) {
      terms_.push_back(image);
    } else {
      for (int axis : {0, 1}) same->weight[axis] += image.weight[axis];
    }
  }
  double norm = 0;
  for (Index i = first; i < length(terms_); ++i) norm += dot(terms_[i].weight, terms_[i].weight);
  if (norm < 0.5) return terms_.resize(first);
  for (Index i = first; i < length(terms_); ++i) {
    for (int axis : {0, 1}) {
      terms_[i].weight[axis] /= std::sqrt(norm);
      has_component_[axis] |= terms_[i].weight[axis] != 0;
    }
  }
  const Pair& k = k_[images[0].order];
  channels_.push_back({dot(k, k), is_p});
}

Matrix Channels::project(const Field& field) const {
  Matrix amplitudes;
  for (int axis : {0, 1}) {
    const Matrix& part = field[axis];
    if (part.empty() || !has_component_[axis]) continue;
    if (amplitudes.empty()) amplitudes = Matrix::zeros(size(), part.cols);
    for (Index col = 0; col < part.cols; ++col) {
      for (const Term& term : terms_) {
        amplitudes(term.channel, col) += term.weight[axis] * part(term.order, col);
      }
    }
  }
  return amplitudes;
}

void Channels::add_expanded(Field& field, const ConstMatrix& amplitudes, Index first,
                            Index columns) const {
  for (int axis : {0, 1}) {
    if (amplitudes.empty() || !has_component_[axis]) continue;
    Matrix& part = field[axis];
    if (part.empty()) part = Matrix::zeros(rows_, columns);
    for (Index col = 0; col < amplitudes.cols; ++col) {
      for (const Term& term : terms_) {
        part(term.order, first + col) += term.weight[axis] * amplitudes(term.channel, col);
      }
    }
  }
}

std::pair<Index, double> Channels::normal_part(const Term& term) const {
  if (!fitted_) return {term.order, dot(term.weight, k_[term.order])};
  if (!is_p(term.channel)) return {-1, 0};
  return {fitted_->first_normal_row + fitted_->normal_index(term.channel, 0),
          std::sqrt(k_squared(term.channel))};
}

Matrix Channels::gradient(const ConstMatrix& normal) const {
  if (normal.empty()) return {};
  Matrix amplitudes = Matrix::zeros(size(), normal.cols);
  for (const Term& term : terms_) {
    const auto [row, k] = normal_part(term);
    for (Index col = 0; row >= 0 && col < normal.cols; ++col) {
      amplitudes(term.channel, col) += k * normal(row, col);
    }
  }
  return amplitudes;
}

void Channels::add_divergence(Matrix& normal, const ConstMatrix& amplitudes) const {
  if (normal.empty()) normal = Matrix::zeros(normal_rows_, amplitudes.cols);
  for (const Term& term : terms_) {
    const auto [row, k] = normal_part(term);
    for (Index col = 0; row >= 0 && col < amplitudes.cols; ++col) {
      normal(row, col) += k * amplitudes(term.channel, col);
    }
  }
}

}  // namespace sheetwave
