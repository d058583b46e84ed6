#include "edge/tail.hpp"

#include "algebra/product.hpp"

namespace sheetwave {
namespace {

// The kernel between two components of the current, from its p and s values.
Complex component_of(Component component, Complex p, Complex s, double kx, double ky) {
  if (component == Component::kLongitudinal) return p;
  if (component == Component::kTransverse) return s;
  const double k_squared = kx * kx + ky * ky;
  if (component == Component::kXX) return (kx * kx * p + ky * ky * s) / k_squared;
  if (component == Component::kYY) return (ky * ky * p + kx * kx * s) / k_squared;
  return kx * ky * (p - s) / k_squared;
}

bool have_equal_surroundings(const Patch& first, const Patch& second) {
  const double* weights = first.surroundings.data;
  return std::equal(weights, weights + first.surroundings.rows, second.surroundings.data);
}

}  // namespace

Tail::Tail(const Expansion& expansion, const Setting& setting, Sector sector,
           const Patches& patches, const std::vector<double>& thickness)
    : expansion_(expansion), setting_(setting), patches_(patches) {
  const EdgePlan& edges = expansion.edges;
  const double ky = expansion.is_grating ? setting.bloch[1] : 0;
  std::vector<std::pair<double, bool>> waves;
  for (Index node = 0; node < edges.nodes.rows; ++node) {
    const double k_squared =
        (squared(edges.nodes(node, 0)) + ky * ky) / squared(setting.wavenumber);
    for (bool is_p : {true, false}) waves.emplace_back(k_squared, is_p);
  }
  if (!edges.far_orders.empty()) {
    Expansion far{};
    far.orders = edges.far_orders;
    far.reciprocal = expansion.reciprocal;
    far.is_grating = expansion.is_grating;
    const Channels channels(far, setting, sector);
    far_transform_ = patches.transform(setting, channels, true);
    for (Index i = 0; i < channels.size(); ++i) {
      waves.emplace_back(channels.k_squared(i), channels.is_p(i));
    }
  }
  const Index interfaces = expansion.interface_count();
  for (Index patch = 0; patch < patches.count(); ++patch) {
    const auto shared = std::find_if(sites_.begin(), sites_.end(), [&](const Site& site) {
      return patches.interface(site.patch) == patches.interface(patch) &&
             have_equal_surroundings(patches.plan(site.patch), patches.plan(patch));
    });
    site_of_.push_back(shared - sites_.begin());
    if (shared != sites_.end()) continue;
    Column column(expansion, setting, patches.plan(patch), thickness);
    std::vector<Response> responses(waves.size() * interfaces);
    for (Index i = 0; i < length(waves); ++i) {
      column.respond(waves[i].first, waves[i].second, &responses[i * interfaces]);
    }
    sites_.push_back({patch, std::move(responses)});
  }
}

Vector Tail::sample(const Kernel& kernel, Index row_site, Index col_site) const {
  const Site &row = sites_[row_site], &col = sites_[col_site];
  Vector samples;
  for (Index at = 0; at < length(row.responses); at += expansion_.interface_count()) {
    samples.push_back(kernel({&row.responses[at], patches_.interface(row.patch)},
                             {&col.responses[at], patches_.interface(col.patch)}));
  }
  return samples;
}

// Empty if this sector lacks the term's components.
Matrix Tail::entries_of(const TailTerm& term, const Vector& samples) const {
  const int from = row_axis(term.component), to = column_axis(term.component);
  if (expansion_.is_grating && !(patches_.has(from) && patches_.has(to))) return {};
  const ConstView<double>& nodes = expansion_.edges.nodes;
  Matrix weights(nodes.rows, 1);
  for (Index node = 0; node < nodes.rows; ++node) {
    weights(node, 0) = component_of(term.component, samples[2 * node], samples[2 * node + 1],
                                    nodes(node, 0), setting_.bloch[1]);
  }
  return multiply(term.moments, weights);
}

void Tail::add_block(Sum& sum, const TailBlock& block, const Matrix& entries) const {
  if (entries.empty()) return;
  const TailTerm& term = expansion_.edges.terms[block.term];
  Patches::Slots rows{0, 1}, cols{0, 1};
  if (expansion_.is_grating) {
    rows = patches_.slots(row_axis(term.component));
    cols = patches_.slots(column_axis(term.component));
  }
  const Complex phase = std::polar(1.0, setting_.bloch[0] * block.translation);
  const bool is_self = block.row_patch == block.col_patch;
  Matrix& target = is_self ? sum.self[block.row_patch] : sum.mutual;
  if (!is_self) {
    rows.first += patches_.first_coupled(block.row_patch);
    cols.first += patches_.first_coupled(block.col_patch);
  }
  for (Index col = 0; col < entries.rows / term.rows; ++col) {
    for (Index row = 0; row < term.rows; ++row) {
      target(rows.first + row * rows.step, cols.first + col * cols.step) +=
          phase * entries(row + col * term.rows, 0);
    }
  }
}

Tail::Sum Tail::sum(const Kernel& kernel) const {
  const Index sites = length(sites_);
  std::vector<Vector> samples;
  for (Index pair = 0; pair < sites * sites; ++pair) {
    samples.push_back(sample(kernel, pair / sites, pair % sites));
  }
  const auto samples_of = [&](Index row_patch, Index col_patch) -> const Vector& {
    return samples[site_of_[row_patch] * sites + site_of_[col_patch]];
  };
  Sum sum{{}, Matrix::zeros(patches_.all_coupled(), patches_.all_coupled())};
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    sum.self.push_back(Matrix::zeros(patches_.size(patch), patches_.size(patch)));
  }
  // Each term's entries, and the samples that they were made of.
  std::vector<std::pair<const Vector*, Matrix>> terms(expansion_.edges.terms.size());
  for (const TailBlock& block : expansion_.edges.blocks) {
    const Vector& kernel_samples = samples_of(block.row_patch, block.col_patch);
    auto& [made_of, entries] = terms[block.term];
    if (std::exchange(made_of, &kernel_samples) != &kernel_samples) {
      entries = entries_of(expansion_.edges.terms[block.term], kernel_samples);
    }
    add_block(sum, block, entries);
  }
  if (far_transform_.empty()) return sum;
  // Neighbours in the list that share a site go in one product.
  std::vector<Index> runs{0};
  for (Index patch = 1; patch <= patches_.count(); ++patch) {
    if (patch == patches_.count() || site_of_[patch] != site_of_[patch - 1]) runs.push_back(patch);
  }
  const auto far = [&](Index run) {
    const Index first = patches_.first_coupled(runs[run]);
    return far_transform_.columns(first, patches_.first_coupled(runs[run + 1]) - first);
  };
  for (Index row = 0; row + 1 < length(runs); ++row) {
    for (Index col = 0; col + 1 < length(runs); ++col) {
      Matrix weighted(far(col));
      scale_rows(weighted,
                 samples_of(runs[row], runs[col]).data() + 2 * expansion_.edges.nodes.rows);
      multiply_into(
          sum.mutual.block(patches_.first_coupled(runs[row]), patches_.first_coupled(runs[col]),
                           far(row).cols, far(col).cols),
          far(row), weighted, 1, 1, Form::kAdjoint);
    }
  }
  return sum;
}

double Tail::power(const Kernel& kernel, const std::vector<Matrix>& coefficients) const {
  const Sum form = sum(kernel);
  Matrix coupled = Matrix::zeros(patches_.all_coupled(), 1);
  Complex total = 0;
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    const Matrix& current = coefficients[patch];
    total += inner_product(current, multiply(form.self[patch], current));
    std::copy_n(current.data, patches_.coupled(patch), &coupled(patches_.first_coupled(patch), 0));
  }
  return (total + inner_product(coupled, multiply(form.mutual, coupled))).real();
}

}  // namespace sheetwave
