#include "driver/linear/linearization.hpp"

namespace schurstep {

std::shared_ptr<const Matrix> Linearization::renew(const JacobianSources& sources, const Progress& progress,
                                                   const Site& site, const Matrix& a) {
  const bool stale = !sources.constant && site.t != taken_at_;
  if (!due_ && !(stale && (progress.failures > 0 || progress.fixed_step || a.size() < 20))) return nullptr;
  jacobian.differences.move_to(site);
  auto fresh = std::make_shared<Matrix>(jacobian.take(sources, site, a));
  due_ = false;
  taken_at_ = site.t;
  return *fresh == a ? nullptr : fresh;
}

}  // namespace schurstep
