#include "bases/basis.hpp"
#include "bases/mode_solver.hpp"

namespace sheetwave {
namespace {

class PlaneWaveBasis final : public Basis {
 public:
  PlaneWaveBasis(const Expansion& expansion, const Setting& setting)
      : expansion_(expansion), setting_(setting), sheets_(expansion.sheets.size()) {
    for (const LayerPlan& layer : expansion.layers) layers_.emplace_back(expansion, layer);
  }

  std::vector<Sector> update() override {
    for (Index sheet = 0; sheet < length(sheets_); ++sheet) factorize_sheet(sheet);
    // A turned or gyrotropic tensor breaks the mirrors that the shapes have.
    bool keeps_mirrors = true;
    for (const auto* tensors : {&setting_.permittivity, &setting_.conductance}) {
      for (const Tensor& tensor : *tensors) keeps_mirrors &= tensor.is_diagonal();
    }
    const bool mirror_y = keeps_mirrors && expansion_.mirror_y && setting_.bloch[1] == 0;
    // At conical incidence a grating has a faster way to its modes, which takes no sector.
    const bool mirror_x = keeps_mirrors && expansion_.mirror_x && setting_.bloch[0] == 0 &&
                          (mirror_y || !expansion_.is_grating);
    if (mirror_x && mirror_y) return {{{1, 1}}, {{1, -1}}, {{-1, 1}}, {{-1, -1}}};
    if (mirror_x) return {{{1, 0}}, {{-1, 0}}};
    if (mirror_y) return {{{0, 1}}, {{0, -1}}};
    return {Sector{}};
  }

  Modes layer_modes(Index layer, const Channels& channels, Sector sector) override {
    return layers_[layer].solve(setting_, channels, sector);
  }

  Operator conductance(Index sheet, const Channels& channels, Sector) const override {
    if (sheets_[sheet]) return sheets_[sheet]->tensor(channels);
    const Tensor& f = setting_.conductance[sheet];
    if (f.is_scalar_in_plane()) return Operator::diagonal(Vector(channels.size(), f.xx));
    return channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
      return i != j ? 0 : u[0] * (f.xx * v[0] + f.xy * v[1]) + u[1] * (f.yx * v[0] + f.yy * v[1]);
    });
  }

  Matrix over_permittivity(Index layer, Matrix normal) override {
    if (const Tensor* medium = diagonal_medium(expansion_.layers[layer], setting_)) {
      scale(normal, 1.0 / medium->zz);
      return normal;
    }
    layers_[layer].update(setting_);
    return multiply(layers_[layer].impermittivity(), normal);
  }

  Field plane_wave(Index order, Complex x, Complex y) const override {
    Field field{Matrix::zeros(expansion_.rows(), 1), Matrix::zeros(expansion_.rows(), 1)};
    field[0](order, 0) = x;
    field[1](order, 0) = y;
    return field;
  }

  Complex coefficient(const Field& field, int axis, Index order, Index column) const override {
    return field[axis].empty() ? 0 : field[axis](order, column);
  }

  Field on_sheet(Index sheet, const Field& electric) const override {
    Field smooth = electric;
    if (!sheets_[sheet] || !sheets_[sheet]->is_scalar()) return smooth;
    Field current = sheets_[sheet]->split(smooth);
    for (int axis : {0, 1}) {
      scale(current[axis], 1.0 / sheets_[sheet]->values()[1].xx);
      sum_into(smooth[axis], std::move(current[axis]));
    }
    return smooth;
  }

  Field split_at_walls(Index layer, Field& electric) const override {
    if (diagonal_medium(expansion_.layers[layer], setting_)) return {};
    const Factorization& factorization = layers_[layer].factorization();
    return factorization.is_scalar() ? factorization.split(electric) : Field();
  }

 private:
  void factorize_sheet(Index sheet) {
    const Pattern& pattern = expansion_.sheets[sheet].pattern;
    if (pattern.empty()) return;
    Tensor inside = setting_.conductance[sheet];
    for (Complex* entry : {&inside.xx, &inside.yy, &inside.zz}) *entry = nonzero(*entry);
    // The inverse rule needs a conductance off the sheet too. This one is small and lossless.
    const std::vector values{Tensor::scalar(-kI * setting_.eta * std::abs(inside.xx)), inside};
    if (!sheets_[sheet] || !(sheets_[sheet]->values() == values)) {
      sheets_[sheet].emplace(expansion_, pattern, values);
    }
  }

  const Expansion& expansion_;
  const Setting& setting_;
  std::vector<ModeSolver> layers_;
  std::vector<std::optional<Factorization>> sheets_;
};

}  // namespace

std::unique_ptr<Basis> plane_wave_basis(const Expansion& expansion, const Setting& setting) {
  return std::make_unique<PlaneWaveBasis>(expansion, setting);
}

}  // namespace sheetwave
