#include "driver/linear/mass.hpp"

#include "driver/linear/recovery.hpp"
#include "driver/linear/user_matrix.hpp"

namespace schurstep {
namespace {

std::shared_ptr<LinearSolver> factor(const Matrix& mass, int flag) {
  std::shared_ptr<LinearSolver> solver = make_linear_solver(mass);
  if (solver) return solver;
  throw Error(flag,
              "the mass matrix is singular to working precision; differential-algebraic equations are not "
              "supported");
}

Matrix read_by_function(const MassSources& sources, const Site& site) {
  const std::vector<Vector> work = site.y.clones(3);
  return read_filled({"the mass function", ARK_MASSSETUP_FAIL}, sources.storage, site.y, [&](SUNMatrix m) {
    return sources.entries(site.t, m, site.user_data, work[0].handle(), work[1].handle(), work[2].handle());
  });
}

Matrix read_by_products(const MassSources& sources, const Site& site) {
  if (sources.times_setup) {
    consult("the mass-times-vector setup function", ARK_MASSSETUP_FAIL,
            [&] { return sources.times_setup(site.t, sources.times_data); });
  }
  const auto multiply = [&](N_Vector v, N_Vector out) {
    return sources.times(v, out, site.t, sources.times_data);
  };
  return Recovery().recover(
      user_products({"the mass-times-vector function", ARK_MASSMULT_FAIL}, site.y, multiply), true);
}

}  // namespace

void Mass::set(std::shared_ptr<const Matrix> matrix) {
  given_solver_ = matrix ? factor(*matrix, ARK_ILL_INPUT) : nullptr;
  edit() = {std::move(matrix)};
}

std::shared_ptr<const Matrix> Mass::read(const Site& site) const {
  const bool given = sources_.matrix || sources_.entries || sources_.times;
  require(!given || site.y.has_array(), "a mass matrix needs a vector whose entries are in host memory");
  require(!sources_.times || sources_.entries || sources_.matrix || !site.y.distributed(),
          "with a distributed vector, the mass matrix must be given by entries, as a block on each rank");
  if (site.y.size() == 0) return nullptr;
  if (sources_.matrix) {
    require(sources_.matrix->size() == site.y.size(),
            "the mass matrix has the size from before the resize: call SchurStepSetMassMatrix");
    return sources_.matrix;
  }
  try {
    if (sources_.entries) return std::make_shared<Matrix>(read_by_function(sources_, site));
    if (sources_.times) return std::make_shared<Matrix>(read_by_products(sources_, site));
  } catch (const Refusal& refusal) {
    // M does not depend on the step, so there is nothing to recover by.
    throw Error(ARK_MASSSETUP_FAIL, refusal.what());
  }
  if (!sources_.expected) return nullptr;
  throw Error(ARK_MASSINIT_FAIL,
              "a mass solver is attached, but no mass function or mass-times-vector function");
}

bool Mass::refresh(const Site& site) {
  if (!due_) return false;
  std::shared_ptr<const Matrix> matrix = read(site);
  const bool same = matrix == matrix_ || (matrix && matrix_ && *matrix == *matrix_);
  if (!same) {
    solver_ = !matrix ? nullptr : sources_.matrix ? given_solver_ : factor(*matrix, ARK_MASSSETUP_FAIL);
    matrix_ = std::move(matrix);
  }
  due_ = false;
  return !same;
}

}  // namespace schurstep
