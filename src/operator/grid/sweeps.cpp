#include "operator/grid/sweeps.hpp"

#include <algorithm>

#include "backend/threads.hpp"
#include "operator/grid/transpose.hpp"

namespace schurstep::grid {
namespace {

/// A thread sweeps this many points in about five microseconds, which is what it takes to call on it.
constexpr Index kPointsPerThread = 8192;
/// From this size on, the forty or so vectors of a step are far from fitting in a core's own caches.
constexpr Index kPointsPastCache = 16384;

Index groups(Index count, Index width) { return (count + width - 1) / width; }

/// For one axis the grid is a stack of slabs, each of `stride` lines side by side. A panel takes neighbours
/// from one slab, as they lie. When slabs are too narrow for that, it takes a line from each of several.
bool crosses_slabs(Index slabs, Index stride, Index width) {
  return width > 1 && stride < width && stride * groups(slabs, width) < slabs;
}

class Sweeps final : public Change {
 public:
  Sweeps(std::vector<Sweep> sweeps, Index size, Isa isa, bool by_panels)
      : sweeps_(std::move(sweeps)), size_(size), isa_(isa) {
    Index scratch = 0;
    Index panels = 0;
    for (const Sweep& sweep : sweeps_) {
      const Index width = sweep.to_modal->width();
      const bool crosses = crosses_slabs(size / (sweep.points * sweep.stride), sweep.stride, width);
      tile_size_ = std::max(tile_size_, 8 * groups(sweep.points * (crosses ? sweep.stride : 1) * width, 8));
      scratch = std::max({scratch, sweep.to_modal->scratch_size(), sweep.from_modal->scratch_size()});
      panels = std::max(panels, panels_of(size, sweep.points, sweep.stride, width));
    }
    workspaces_.resize(std::clamp<Index>(std::min(size / kPointsPerThread, panels), 1, available_threads()));
    for (Array& workspace : workspaces_) workspace.resize(tile_size_ + scratch);
    if (!by_panels) return;
    // Rows an odd number of cache lines apart do not crowd one cache set.
    if (sweeps_.size() == 2 && sweeps_[1].stride % 16 == 0) padding_ = 8;
    middle_.resize(size + padding_ * sweeps_.back().points);
  }

  Index size() const override { return size_; }

  /// The sweeps commute, so the order is one that reads and writes the two arrays from front to back.
  void apply(Direction direction, const double* in, double* out) override {
    const Index last = length(sweeps_) - 1;
    if (middle_.empty()) {
      for (Index k = 0; k <= last; ++k) run(sweeps_[k], direction, k == 0 ? in : out, out);
    } else if (direction == Direction::to_modal) {
      for (Index k = 0; k < last; ++k)
        run(sweeps_[k], direction, k == 0 ? in : middle_.data(), middle_.data());
      to_panels(out);
    } else {
      from_panels(in);
      for (Index k = last - 1; k >= 0; --k)
        run(sweeps_[k], direction, middle_.data(), k == 0 ? out : middle_.data());
    }
  }

 private:
  int team() const { return std::min(static_cast<int>(workspaces_.size()), available_threads()); }
  bool looks_ahead() const { return size_ >= kPointsPastCache; }
  Index padding_of(const double* array) const { return array == middle_.data() ? padding_ : 0; }

  void run(const Sweep& sweep, Direction direction, const double* in, double* out) {
    const LineTransform& lines = direction == Direction::to_modal ? *sweep.to_modal : *sweep.from_modal;
    if (crosses_slabs(size_ / (sweep.points * sweep.stride), sweep.stride, lines.width())) {
      across_slabs(sweep, lines, in, out);
    } else {
      within_slabs(sweep, lines, in, out);
    }
  }

  /// Calls apply(panel of middle_, where it starts among the modes, scratch) for each panel of the last
  /// sweep.
  template <class Apply>
  void each_last_panel(const Apply& apply) {
    const Sweep& sweep = sweeps_.back();
    const Index width = panel_width(isa_);
    parallel_for(team(), sweep.stride / width, [&](Index job, int thread) {
      apply(Panel<double>{&middle_[job * width], sweep.stride + padding_}, job * width * sweep.points,
            workspaces_[thread].data() + tile_size_);
    });
  }

  void to_panels(double* modes) {
    each_last_panel([&](Panel<double> lines, Index first, double* scratch) {
      sweeps_.back().to_modal->apply({lines.data, lines.pitch}, {modes + first, panel_width(isa_)}, scratch,
                                     {});
    });
  }

  void from_panels(const double* modes) {
    each_last_panel([&](Panel<double> lines, Index first, double* scratch) {
      sweeps_.back().from_modal->apply({modes + first, panel_width(isa_)}, lines, scratch, {});
    });
  }

  void within_slabs(const Sweep& sweep, const LineTransform& lines, const double* in, double* out) {
    const Index width = lines.width();
    const Index slab = sweep.points * sweep.stride;
    const Index panels = groups(sweep.stride, width);
    const Index jobs = size_ / slab * panels;
    const auto start = [&](Index job) { return job / panels * slab + job % panels * width; };
    parallel_for(team(), jobs, [&](Index job, int thread) {
      const Index first = start(job);
      const Index next = start(std::min(job + 1, jobs - 1));
      const Lookahead ahead{in + next, out + next, sweep.stride, looks_ahead() ? sweep.points : 0};
      const Index count = std::min(width, sweep.stride - job % panels * width);
      const Panel<const double> from{in + first, sweep.stride};
      const Panel<double> to{out + first, sweep.stride};
      const Panel<double> tile{workspaces_[thread].data(), width};
      if (count == width) return lines.apply(from, to, tile.data + tile_size_, ahead);
      copy(from, sweep.points, count, tile, width);
      lines.apply({tile.data, width}, tile, tile.data + tile_size_, ahead);
      copy({tile.data, width}, sweep.points, count, to, count);
    });
  }

  void across_slabs(const Sweep& sweep, const LineTransform& lines, const double* in, double* out) {
    const Index width = lines.width();
    const Index slab = sweep.points * sweep.stride;
    const Index slabs = size_ / slab;
    parallel_for(team(), groups(slabs, width), [&](Index job, int thread) {
      const Index first = job * width * slab;
      const Index count = std::min(width, slabs - job * width);
      const Panel<double> tile{workspaces_[thread].data(), width};
      if (count < width) std::fill_n(tile.data, slab * width, 0.0);
      const Index in_pitch = slab + padding_of(in);
      const Index out_pitch = slab + padding_of(out);
      transpose(isa_, {in + job * width * in_pitch, in_pitch}, count, slab, tile);
      for (Index line = 0; line < sweep.stride; ++line) {
        const Index pitch = sweep.stride * width;
        const Index share = first + line * sweep.points * width;
        const Lookahead ahead{in + std::min(share + width * slab, size_), out + std::min(share, size_), width,
                              looks_ahead() ? sweep.points : 0};
        lines.apply({tile[line], pitch}, {tile[line], pitch}, tile.data + tile_size_, ahead);
      }
      transpose(isa_, {tile.data, width}, slab, count, {out + job * width * out_pitch, out_pitch});
    });
  }

  /// Copies `count` lines, and zeroes the rest of `width`: what an idle lane holds adds to the rounding of
  /// its partner in a complex transform.
  void copy(Panel<const double> from, Index points, Index count, Panel<double> to, Index width) const {
    vectorised(isa_, [=](auto lanes) {
      for (Index j = 0; j < points; ++j) {
        const double* __restrict source = from[j];
        double* __restrict target = to[j];
        for (Index l = 0; l < 2 * lanes.kWidth; ++l) {
          if (l < width) target[l] = l < count ? source[l] : 0;
        }
      }
    });
  }

  std::vector<Sweep> sweeps_;
  Index size_;
  Isa isa_;
  Index tile_size_ = 0;
  std::vector<Array> workspaces_;  // by thread: a tile, then the scratch of a transform
  Array middle_;                   // the grid between sweeps, if modes go by panels
  Index padding_ = 0;              // after each of its rows
};

}  // namespace

std::unique_ptr<Change> make_sweeps(std::vector<Sweep> sweeps, Index size, Isa isa, bool by_panels) {
  return std::make_unique<Sweeps>(std::move(sweeps), size, isa, by_panels);
}

std::vector<double> in_panel_order(const std::vector<double>& values, Index points, Index stride, Isa isa) {
  const Index width = panel_width(isa);
  std::vector<double> ordered(values.size());
  auto next = ordered.begin();
  for (Index first = 0; first < stride; first += width) {
    for (Index k = 0; k < points; ++k) next = std::copy_n(&values[first + k * stride], width, next);
  }
  return ordered;
}

Index panels_of(Index size, Index points, Index stride, Index width) {
  const Index slabs = size / (points * stride);
  return crosses_slabs(slabs, stride, width) ? stride * groups(slabs, width) : slabs * groups(stride, width);
}

}  // namespace schurstep::grid
