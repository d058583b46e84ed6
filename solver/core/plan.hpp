// What the core is asked to solve. sheetwave/optics/plan.py builds it and documents its members,
// and read_plan.cpp checks it. The views point into NumPy's arrays, whose rows are our columns.
#pragma once

#include <array>

#include "algebra/matrix.hpp"

namespace sheetwave {

using Pair = std::array<double, 2>;
using Orders = ConstView<Index>;  // (m, n) in each column

struct Pattern {
  ConstMatrix indicators, normals;
  bool empty() const { return indicators.empty(); }
};

struct LayerPlan {
  Index first_medium, media;
  Pattern pattern;
  std::vector<Index> medium_by_region;
  // A layer that stands for `copies` more of the `span` layers above it, with these sheets.
  Index copies, span;
  std::vector<Index> copied_sheets;
  bool is_coherent;
};

struct SheetPlan {
  Index interface;
  bool has_patches;
  Pattern pattern;
  std::vector<Index> regions;
  bool is_uniform() const { return !has_patches && pattern.empty() && regions.empty(); }
};

struct Patch {
  Index sheet, coupled;
  bool is_ribbon;
  double center, half_width;
  ConstMatrix overlap, values_x, values_y, transform, far_transform;
  ConstView<double> weights, surroundings;
};

// The first four are a ribbon's, and the last two those of a disk or a rectangle.
enum class Component { kXX, kXY, kYX, kYY, kLongitudinal, kTransverse };

inline int row_axis(Component part) { return part == Component::kYX || part == Component::kYY; }
inline int column_axis(Component part) { return part == Component::kXY || part == Component::kYY; }

struct TailTerm {
  Component component;
  Index rows;
  ConstMatrix moments;
};

struct TailBlock {
  Index row_patch, col_patch, term;
  double translation;
};

struct EdgePlan {
  std::vector<Patch> patches;
  std::vector<TailTerm> terms;
  std::vector<TailBlock> blocks;
  ConstView<double> nodes;
  Orders far_orders;
  double cutoff = 0, far_cutoff = 0;
};

// One component of a sector's functions at the nodes: a matrix in compressed sparse rows, times
// `coefficients`.
struct NodeValues {
  ConstView<Index> starts, columns;
  ConstMatrix entries, coefficients;
  bool empty() const { return coefficients.empty(); }
};

struct FittedSector {
  ConstView<double> k;
  ConstView<Index> normal_index;
  ConstMatrix tangential_grams, normal_grams, fourier, derivative;
  std::array<NodeValues, 3> values;
  // The plan's sectors are numbered in one run of rows, and so are their normal functions.
  Index normal_size, gram_parts, first_row, first_normal_row;

  Index size() const { return k.rows; }
};

struct Expansion {
  Orders orders;
  std::array<Index, 2> spread;
  std::array<Pair, 2> reciprocal;
  bool is_grating, mirror_x, mirror_y;
  std::vector<LayerPlan> layers;
  std::vector<SheetPlan> sheets;
  EdgePlan edges;
  std::vector<FittedSector> fitted;
  Index regions = 0;

  bool is_fitted() const { return !fitted.empty(); }
  Index order_count() const { return orders.cols; }
  Index interface_count() const { return length(layers) + 1; }
  // The rows of a tangential field, and of a normal one.
  Index rows() const {
    return is_fitted() ? fitted.back().first_row + fitted.back().size() : order_count();
  }
  Index normal_rows() const {
    return is_fitted() ? fitted.back().first_normal_row + fitted.back().normal_size : order_count();
  }
  Pair wavevector(const Pair& bloch, const Index* order) const {
    return {bloch[0] + order[0] * reciprocal[0][0] + order[1] * reciprocal[1][0],
            bloch[1] + order[0] * reciprocal[0][1] + order[1] * reciprocal[1][1]};
  }
};

// A permittivity, or without zz a conductance.
struct Tensor {
  Complex xx, xy, yx, yy, zz;

  static Tensor scalar(Complex value) { return {value, 0, 0, value, value}; }
  bool is_diagonal() const { return xy == 0.0 && yx == 0.0; }
  bool is_scalar_in_plane() const { return is_diagonal() && xx == yy; }
  bool is_scalar() const { return is_scalar_in_plane() && xx == zz; }
  bool is_hermitian() const {
    return xx.imag() == 0 && yy.imag() == 0 && zz.imag() == 0 && xy == std::conj(yx);
  }
  bool operator==(const Tensor& other) const {
    return xx == other.xx && xy == other.xy && yx == other.yx && yy == other.yy && zz == other.zz;
  }
};

// The one part of a plan that is written to.
struct WaveResults {
  mutable View<double> leaving, losses;
  mutable MatrixView faces, probes, normal_probes, sheet_fields, patch_currents, patch_sources;
  mutable MatrixView mode_indices, mode_fields;  // of the first probe's layer
};

struct WavePlan {
  Expansion expansion;
  ConstView<double> wavenumber, bloch, eta;
  ConstMatrix permittivity, conductance, permittivity_tensor, conductance_tensor, incident;
  Index incident_order;
  bool from_below;
  ConstView<Index> reported;
  WaveResults results;
};

// The places of the half spaces among the media.
inline constexpr Index kCover = 0, kSubstrate = 1;

// One wave in one case.
struct Setting {
  double wavenumber = 0, eta = 0;
  Pair bloch{};
  std::vector<Tensor> permittivity, conductance;

  Complex cover() const { return permittivity[kCover].xx; }
  Complex substrate() const { return permittivity[kSubstrate].xx; }
  bool operator==(const Setting& other) const {
    return wavenumber == other.wavenumber && eta == other.eta && bloch == other.bloch &&
           permittivity == other.permittivity && conductance == other.conductance;
  }
};

struct SourcePlan {
  // A sheet, or one medium of a layer.
  Index sheet, layer;
  ConstMatrix tensor;
  std::array<Index, 2> grid;
  ConstView<double> weights;

  bool is_bulk() const { return layer >= 0; }
};

// `layer` is -1 in the cover, and the number of layers in the substrate.
struct Probe {
  Index layer;
  double depth;
};

// A field of the process: a pump, counted from 0, or its conjugate.
struct Factor {
  Index pump;
  bool is_conjugated;
};

struct Plan {
  std::vector<WavePlan> waves;
  std::vector<Factor> mixing;
  std::vector<SourcePlan> sources;
  ConstView<Index> starts;
  ConstView<double> thickness, swept_thickness;
  ConstView<Index> phase_samples;
  Index swept;
  std::vector<Probe> probes;
  mutable View<Index> failures;
};

}  // namespace sheetwave
