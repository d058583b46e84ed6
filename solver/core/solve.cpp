#include "solve.hpp"

#include "nonlinear/nonlinear.hpp"

namespace sheetwave {
namespace {

// Heights are solved together, as many as keep a matrix of fields in the processor's cache.
Index batch_size(const Plan& plan) {
  constexpr Index kCachedEntries = 4096;
  for (const SourcePlan& source : plan.sources) {
    if (source.is_bulk()) return 1;  // its depths take the place of the heights
  }
  return std::clamp<Index>(kCachedEntries / plan.waves[0].expansion.rows(), 8, 64);
}

class Solver {
 public:
  explicit Solver(const Plan& plan) : plan_(plan) {
    for (const WavePlan& wave : plan.waves) waves_.emplace_back(plan, wave);
    for (const SourcePlan& source : plan.sources) sources_.emplace_back(plan, source, waves_);
  }

  void solve_case(Index index) {
    const Index first = plan_.starts(index, 0), end = plan_.starts(index + 1, 0);
    const Failure failure = attempt([&] {
      for (Wave& wave : waves_) wave.begin_case(index);
    });
    for (Index start = first, size = batch_size(plan_); start < end; start += size) {
      const Index count = std::min(size, end - start);
      if (failure != Failure::kNone) {
        for (Index point = start; point < start + count; ++point) fail(point, failure);
      } else if (const Failure shared = attempt([&] { solve_points(index, start, count); });
                 shared != Failure::kNone) {
        // One thickness may be to blame.
        for (Index point = start; point < start + count; ++point) {
          fail(point, count == 1 ? shared : attempt([&] { solve_points(index, point, 1); }));
        }
      }
    }
  }

 private:
  template <class Step>
  static Failure attempt(Step step) {
    try {
      step();
      return Failure::kNone;
    } catch (const NumericalFailure& failure) {
      return failure.reason;
    }
  }

  void fail(Index point, Failure reason) {
    if (reason == Failure::kNone) return;
    plan_.failures(point, 0) = static_cast<Index>(reason);
    for (Wave& wave : waves_) wave.mark_failed(point);
  }

  void solve_points(Index index, Index first, Index count) {
    std::vector<Solution> pumps;
    for (Index pump = 0; pump < length(waves_) - !plan_.mixing.empty(); ++pump) {
      pumps.push_back(waves_[pump].solve(waves_[pump].incident_wave(), first, count));
    }
    if (plan_.mixing.empty()) return;
    Sources sources = waves_.back().no_sources();
    for (const NonlinearSource& source : sources_) source.add_to(sources, index, pumps);
    waves_.back().solve(sources, first, count);
  }

  const Plan& plan_;
  std::deque<Wave> waves_;
  std::vector<NonlinearSource> sources_;
};

}  // namespace

void solve(const Plan& plan) {
  Solver solver(plan);
  for (Index index = 0; index + 1 < plan.starts.rows; ++index) solver.solve_case(index);
}

}  // namespace sheetwave
