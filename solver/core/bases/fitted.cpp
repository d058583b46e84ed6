// The fitted basis (docs/theory.md). A material's matrix is its Galerkin matrix, the sum over the
// mesh's regions of the material times the region's Gram matrix, so no factorisation rule is
// needed.
#include <map>

#include "bases/basis.hpp"
#include "bases/fitted_conical.hpp"
#include "layers/eigenmodes.hpp"

namespace sheetwave {
namespace {

ConstMatrix square_at(const Complex* first, Index size) { return {first, size, size, size}; }

// target += ⟨t| f |t⟩ over one region
void add_region(MatrixView target, const FittedSector& sector, Index region, const Tensor& f) {
  if (sector.gram_parts == 1 && !f.is_scalar_in_plane()) {
    throw std::logic_error("a tensor needs the Gram matrices of each component");
  }
  const Index size = sector.size();
  for (Index part = 0; part < sector.gram_parts; ++part) {
    const Complex factor = std::array{f.xx, f.xy, f.yx, f.yy}[part];
    const Complex* gram = sector.tangential_grams.column(region) + part * size * size;
    if (factor != 0.0) add_to(target, square_at(gram, size), factor);
  }
}

class FittedBasis final : public Basis {
 public:
  FittedBasis(const Expansion& expansion, const Setting& setting)
      : expansion_(expansion), setting_(setting) {}

  std::vector<Sector> update() override {
    impermittivities_.clear();
    std::vector<Sector> sectors;
    for (const FittedSector& sector : expansion_.fitted) sectors.push_back({{}, &sector});
    return sectors;
  }

  Modes layer_modes(Index layer, const Channels& channels, Sector sector) override {
    const LayerPlan& plan = expansion_.layers[layer];
    if (const Tensor* medium = diagonal_medium(plan, setting_)) {
      return uniform_modes(channels, *medium, kLayerFloor);
    }
    const std::vector<Tensor> media = media_of(plan, setting_);
    Matrix q = Matrix::zeros(channels.size(), channels.size());
    for (Index region = 0; region < expansion_.regions; ++region) {
      add_region(q, *sector.fitted, region, media[plan.medium_by_region[region]]);
    }
    const auto is_scalar = [](const Tensor& medium) { return medium.is_scalar(); };
    if (!sector.fitted->derivative.empty() && std::all_of(media.begin(), media.end(), is_scalar)) {
      return conical_modes(
          *sector.fitted, setting_, channels,
          {q, normal_permittivity(layer, *sector.fitted), impermittivity(layer, *sector.fitted),
           is_lossless(media), is_dielectric(media)});
    }
    Index p_waves = 0;
    for (Index i = 0; i < q.rows; ++i) {
      // Without k, s and p are alike.
      p_waves += channels.is_p(i) || channels.k_squared(i) == 0;
      if (!channels.is_p(i)) q(i, i) -= channels.k_squared(i);
    }
    if (sector.fitted->normal_size == 0) {
      return modes_of(te_family(std::move(q), is_lossless(media)), false);
    }
    Matrix p = p_matrix(layer, channels, *sector.fitted);
    if (p_waves < q.rows) {
      // A short p mode has an s part of order 1 / k², which Q multiplies by k². Scaled by k, the
      // two couplings between s and p are equally large, and that part keeps its digits.
      Vector scales(q.rows, 1);
      for (Index i = 0; i < q.rows; ++i) {
        if (!channels.is_p(i)) scales[i] = std::sqrt(1 + channels.k_squared(i));
      }
      return general_modes(p, q, scales);
    }
    return modes_of(tm_family(std::move(p), metric_of(std::move(q), is_dielectric(media))), true);
  }

  Operator conductance(Index sheet, const Channels& channels, Sector sector) const override {
    const SheetPlan& plan = expansion_.sheets[sheet];
    const Tensor& f = setting_.conductance[sheet];
    if (plan.is_uniform() && f.is_scalar_in_plane()) {
      return Operator::diagonal(Vector(channels.size(), f.xx));
    }
    Matrix sum = Matrix::zeros(channels.size(), channels.size());
    for (Index region = 0; region < expansion_.regions; ++region) {
      if (plan.is_uniform() || std::count(plan.regions.begin(), plan.regions.end(), region)) {
        add_region(sum, *sector.fitted, region, f);
      }
    }
    return sum;
  }

  Matrix over_permittivity(Index layer, Matrix normal) override {
    if (const Tensor* medium = diagonal_medium(expansion_.layers[layer], setting_)) {
      scale(normal, 1.0 / medium->zz);
      return normal;
    }
    for (const FittedSector& sector : expansion_.fitted) {
      MatrixView rows = normal.block(sector.first_normal_row, 0, sector.normal_size, normal.cols);
      if (squared_norm(rows) > 0) multiply_into(rows, impermittivity(layer, sector), Matrix(rows));
    }
    return normal;
  }

  Field plane_wave(Index order, Complex x, Complex y) const override {
    Matrix amplitudes(expansion_.rows(), 1);
    for (const FittedSector& sector : expansion_.fitted) {
      for (Index i = 0; i < sector.size(); ++i) {
        amplitudes(sector.first_row + i, 0) = std::conj(fourier(sector, 0, order, i)) * x +
                                              std::conj(fourier(sector, 1, order, i)) * y;
      }
    }
    return {std::move(amplitudes), Matrix()};
  }

  Complex coefficient(const Field& field, int axis, Index order, Index column) const override {
    Complex sum = 0;
    for (const FittedSector& sector : expansion_.fitted) {
      for (Index i = 0; i < sector.size() && !field[0].empty(); ++i) {
        sum += fourier(sector, axis, order, i) * field[0](sector.first_row + i, column);
      }
    }
    return sum;
  }

 private:
  Complex fourier(const FittedSector& sector, int axis, Index order, Index wave) const {
    return sector.fourier(axis * expansion_.order_count() + order, wave);
  }

  // ⟨z| ε_zz |z⟩
  Matrix normal_permittivity(Index layer, const FittedSector& sector) const {
    const LayerPlan& plan = expansion_.layers[layer];
    Matrix sum = Matrix::zeros(sector.normal_size, sector.normal_size);
    for (Index region = 0; region < expansion_.regions; ++region) {
      add_to(sum, square_at(sector.normal_grams.column(region), sum.rows),
             setting_.permittivity[plan.first_medium + plan.medium_by_region[region]].zz);
    }
    return sum;
  }

  const Matrix& impermittivity(Index layer, const FittedSector& sector) {
    Matrix& cached = impermittivities_[{layer, &sector}];
    if (cached.empty()) cached = inverse(normal_permittivity(layer, sector));
    return cached;
  }

  Matrix p_matrix(Index layer, const Channels& channels, const FittedSector& sector) {
    const Matrix& inverted = impermittivity(layer, sector);
    std::vector<double> k;
    for (Index i = 0; i < channels.size(); ++i) k.push_back(std::sqrt(channels.k_squared(i)));
    Matrix p = Matrix::identity(channels.size(), channels.size());
    for (Index col = 0; col < p.cols; ++col) {
      for (Index row = 0; row < p.rows && channels.is_p(col); ++row) {
        if (!channels.is_p(row)) continue;
        p(row, col) -=
            k[row] * k[col] * inverted(sector.normal_index(row, 0), sector.normal_index(col, 0));
      }
    }
    return p;
  }

  const Expansion& expansion_;
  const Setting& setting_;
  std::map<std::pair<Index, const FittedSector*>, Matrix> impermittivities_;
};

}  // namespace

std::unique_ptr<Basis> fitted_basis(const Expansion& expansion, const Setting& setting) {
  return std::make_unique<FittedBasis>(expansion, setting);
}

}  // namespace sheetwave
