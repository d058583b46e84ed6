#include "bases/mode_solver.hpp"

#include "bases/basis.hpp"

namespace sheetwave {
namespace {

constexpr Sector kTm{{0, 1}}, kTe{{0, -1}};

}  // namespace

Modes ModeSolver::solve(const Setting& setting, const Channels& channels, Sector sector) {
  if (const Tensor* medium = diagonal_medium(layer_, setting)) {
    return uniform_modes(channels, *medium, kLayerFloor);
  }
  update(setting);
  if (expansion_.is_grating && sector.parity[1] != 0) {
    return modes_of(family(channels, sector), sector.parity[1] > 0);
  }
  if (expansion_.is_grating && factorization_->is_scalar()) return conical_modes(setting, channels);
  return general_modes(p_matrix(channels), q_matrix(channels));
}

void ModeSolver::update(const Setting& setting) {
  std::vector<Tensor> media = media_of(layer_, setting);
  if (factorization_ && factorization_->values() == media) return;
  metrics_.clear();
  factorization_.reset();
  Factorization fresh(expansion_, layer_.pattern, std::move(media));
  impermittivity_ = inverse(fresh.normal());
  factorization_ = std::move(fresh);
}

Matrix ModeSolver::p_matrix(const Channels& channels) const {
  Matrix p = channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
    return -dot(u, channels.k(i)) * dot(v, channels.k(j)) * impermittivity_(i, j);
  });
  for (Index i = 0; i < p.rows; ++i) p(i, i) += 1;
  return p;
}

Matrix ModeSolver::q_matrix(const Channels& channels) const {
  Matrix q = factorization_->tensor(channels);
  for (Index i = 0; i < q.rows; ++i) q(i, i) -= channels.is_p(i) ? 0 : channels.k_squared(i);
  return q;
}

// In a grating's TM sector, Q = [1/ε_xx]⁻¹.
Family ModeSolver::family(const Channels& channels, Sector sector) {
  const std::vector<Tensor>& media = factorization_->values();
  if (sector.parity[1] < 0) return te_family(q_matrix(channels), is_lossless(media));
  if (!metrics_.count(sector.parity)) {
    Matrix reciprocal = channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
      return u[0] * v[0] * factorization_->reciprocal()(i, j);
    });
    metrics_[sector.parity] =
        is_dielectric(media)
            ? definite_metric(std::move(reciprocal))
            : Metric{std::move(reciprocal), factorization_->tensor(channels), false};
  }
  return tm_family(p_matrix(channels), metrics_[sector.parity]);
}

// The modes are those of planar incidence, turned about x. With β² = γ² + k_y²:
//   TE: E = (0, φ),                              h = (k_y k_x φ, β² φ) / γ
//   TM: E = (β² [1/ε] ψ, -k_y [ε]⁻¹ k_x ψ) / γ,  h = (ψ, 0)
Modes ModeSolver::conical_modes(const Setting& setting, const Channels& channels) {
  Setting planar = setting;
  planar.bloch[1] = 0;
  Family tm = family(Channels(expansion_, planar, kTm), kTm);
  Family te = family(Channels(expansion_, planar, kTe), kTe);
  const Index count = expansion_.order_count();
  const double ky = channels.k(0)[1];
  Vector coupling(count);
  for (Index order = 0; order < count; ++order) coupling[order] = ky * channels.k(order)[0];
  Matrix tm_turned = tm.magnetic, te_turned = te.electric;
  scale_rows(tm_turned, coupling.data());
  scale_rows(te_turned, coupling.data());
  tm_turned = multiply(impermittivity_, tm_turned);

  const Matrix zero = Matrix::zeros(count, 2 * count);
  Field electric{zero, zero}, magnetic{zero, zero};
  Vector gamma = turned_roots(tm.eigenvalues, ky);
  for (Complex value : turned_roots(te.eigenvalues, ky)) gamma.push_back(value);
  for (Index mode = 0; mode < 2 * count; ++mode) {
    const Index member = mode % count;
    const auto set = [&](Matrix& target, const Matrix& source, Complex factor) {
      add_to(target.columns(mode, 1), source.columns(member, 1), factor);
    };
    if (mode < count) {
      set(electric[0], tm.electric, gamma[mode] + ky * ky / gamma[mode]);
      set(electric[1], tm_turned, -1.0 / gamma[mode]);
      set(magnetic[0], tm.magnetic, 1);
    } else {
      set(electric[1], te.electric, 1);
      set(magnetic[0], te_turned, 1.0 / gamma[mode]);
      set(magnetic[1], te.electric, gamma[mode] + ky * ky / gamma[mode]);
    }
  }
  return modes_of(std::move(gamma), channels.project(electric), channels.project(magnetic));
}

}  // namespace sheetwave
