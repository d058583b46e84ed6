// The functions in which the stack is solved: the s and p waves of one symmetry sector.
#pragma once

#include "plan.hpp"

namespace sheetwave {

// The x and y parts of a tangential field: one row an order, one column a solution. In the fitted
// basis the first part has a row for each wave of each sector, and the second is empty.
using Field = std::array<Matrix, 2>;

struct Sector {
  // Of E under the mirrors x → -x and y → -y: +1, -1, or 0 where there is no such mirror.
  // On a grating, parity +1 under y → -y is TM, and -1 is TE.
  std::array<int, 2> parity{};
  const FittedSector* fitted = nullptr;
};

// Orthonormal, real combinations of orders, or the fitted waves as they are. Uniform media are
// diagonal in them.
class Channels {
 public:
  Channels(const Expansion& expansion, const Setting& setting, Sector sector);

  Index size() const { return length(channels_); }
  bool is_p(Index channel) const { return channels_[channel].is_p; }
  // In-plane wave vectors, in units of the vacuum wave number.
  double k_squared(Index channel) const { return channels_[channel].k_squared; }
  const Pair& k(Index order) const { return k_[order]; }

  Matrix project(const Field& field) const;
  // Adds to the columns from `first` on, of a field that has `columns` of them.
  void add_expanded(Field& field, const ConstMatrix& amplitudes, Index first, Index columns) const;
  // k times a normal field, and k · a tangential one, which is added to `normal`.
  Matrix gradient(const ConstMatrix& normal) const;
  void add_divergence(Matrix& normal, const ConstMatrix& amplitudes) const;

  // Uᵀ A U, where entry(i, j, u, v) is uᵀ A v between the orders i and j.
  template <class Entry>
  Matrix reduce(Entry entry) const {
    Matrix reduced = Matrix::zeros(size(), size());
    for (const Term& col : terms_) {
      for (const Term& row : terms_) {
        reduced(row.channel, col.channel) += entry(row.order, col.order, row.weight, col.weight);
      }
    }
    return reduced;
  }

 private:
  struct Channel {
    double k_squared;
    bool is_p;
  };
  struct Term {
    Index channel, order;
    Pair weight;
  };
  void add_fitted(const FittedSector& sector, double wavenumber);
  // The row of the normal field whose gradient the term is part of, or -1, and the factor k.
  std::pair<Index, double> normal_part(const Term& term) const;
  void add_channel(const std::vector<Term>& images, bool is_p);

  const FittedSector* fitted_;
  Index rows_, normal_rows_;
  std::vector<Pair> k_;
  std::vector<Channel> channels_;
  std::vector<Term> terms_;
  std::array<bool, 2> has_component_{};
};

inline double dot(const Pair& left, const Pair& right) {
  return left[0] * right[0] + left[1] * right[1];
}

// The direction of an order's tangential p field; s is that turned by 90°.
Pair p_direction(const Pair& k);
inline Pair s_direction(const Pair& p) { return {-p[1], p[0]}; }

}  // namespace sheetwave
