#include "property/subject.hpp"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "core/error.hpp"
#include "property/operators.hpp"
#include "property/traps.hpp"

namespace schurstep::test {
namespace {

int call_fe(double t, N_Vector y, N_Vector f, void* solver) {
  return static_cast<Solver*>(solver)->fe(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
}

/// AUTO looks for grids and bands only above order 48, and weighs KRYLOV only above 400.
Index draw_order(Random& random) {
  const double lot = random.uniform();
  if (lot < 0.002) return random.integer(100, 420);
  if (lot < 0.1) return random.integer(49, 64);
  return static_cast<Index>(random.decades(1, 33));
}

double power_of_two(Random& random, Index range) {
  return std::ldexp(1.0, static_cast<int>(random.integer(-range, range)));
}

}  // namespace

template <class Call>
auto Subject::call_library(const Call& call) {
  const TrapScope scope(traps);
  auto result = call();
  if (fegetexcept() != traps || std::fetestexcept(traps) != 0)
    broken = "a call leaves the traps as they were";
  return result;
}

/// The test's own arithmetic runs without traps, since a stage that has diverged may overflow in it.
template <class Call>
auto Subject::called_back(double t, const Call& call) {
  if (fegetexcept() != traps) broken = "callbacks run with the program's traps";
  const TrapScope scope(0);
  if (t / duration_ < domain.first_time) broken = "no function is called before the initial time";
  if (t / duration_ > domain.last_time) broken = "no function is called beyond the stop time";
  return call();
}

Subject::Subject(Random& random, bool on_solver) {
  draw_equation(random);
  const Index n = equation_->size();
  duration_ = power_of_two(random, random.pick({0, 10, 40}));
  if (random.chance(0.25)) duration_ = -duration_;
  const Index grading = random.chance(0.2) ? random.integer(1, 25) : 0;
  const double unit = power_of_two(random, random.pick({0, 0, 40}));
  for (Index i = 0; i < n; ++i) scales_.push_back(unit * power_of_two(random, grading));
  const Storage storage =
      on_solver ? Storage::dense : random.pick({Storage::dense, Storage::band, Storage::csc, Storage::csr});
  description_ += format(", duration %g, unit %g, scales 2^%td, storage %d", duration_, unit, grading,
                         static_cast<int>(storage));
  if (on_solver || random.chance(0.3)) {
    pose_additive(random, storage);
    if (on_solver) use_solver(random);
  } else {
    const Problem problem{scaled(equation_->a(), duration_), right_side(false, true),
                          scaled(equation_->solution(0))};
    solver_ = std::make_shared<Solver>(problem, storage);
  }
  if (solver_->fe) fe_ = call_fe;
  if (!equation_->mass().empty()) {
    SchurStepSetMassMatrix(handle(), make_matrix(n, scaled(equation_->mass(), 1), storage).get());
  }
}

void Subject::draw_equation(Random& random) {
  const Family& family = families()[random.integer(0, length(families()) - 1)];
  family_ = family.name;
  DenseMatrix a = family.make(random, draw_order(random));
  const Index n = a.rows();
  const double loss = random.chance(0.1) ? random.uniform(5, 60) : 0;
  for (Index i = 0; i < n; ++i) a(i, i) -= loss;
  DenseMatrix mass = random.chance(0.15) ? random_mass(random, n) : DenseMatrix();
  const Index forcing = random.integer(0, 4);
  constexpr std::array kNames{"no", "constant", "linear", "driven", "nonlinear"};
  description_ =
      format("%s, n = %td, %s F%s", family_, n, kNames.at(forcing), mass.size() > 0 ? ", mass" : "");
  if (loss > 0) description_ += format(", loss %.0f", loss);
  equation_ = std::make_unique<Equation>(random, a, mass, static_cast<Forcing>(forcing));
  // A mass matrix or an advection can turn a stable A into one whose solution overflows.
  const Values end = equation_->solution(1);
  if (!std::all_of(end.begin(), end.end(), [](double y) { return std::abs(y) < 1e30; }))
    return draw_equation(random);
  const Switching& input = equation_->input();
  if (!input.times().empty()) {
    description_ += format(", %td switches of height %.2g from %.4g on, width %.2g", length(input.times()),
                           input.height(), input.times().front(), input.width());
  }
}

void Subject::pose_additive(Random& random, Storage storage) {
  const Index n = equation_->size();
  const bool all_implicit = random.chance(0.5);
  const auto solver = std::make_shared<AdditiveSolver>(
      right_side(false, !all_implicit), right_side(true, all_implicit), scaled(equation_->solution(0)));
  solver_ = solver;
  fi_ = AdditiveSolver::call_fi;
  posing_ = random.pick({Posing::jacobian, Posing::differences});
  description_ += format(", additive with F in %s", all_implicit ? "fi" : "fe");
  if ((!all_implicit || equation_->forcing() <= Forcing::linear) && random.chance(0.5)) {
    description_ += ", linear";
    declared_linear_ = true;
    SchurStepSetLinear(handle(), 0);
  }
  if (posing_ == Posing::differences) return;
  description_ += ", Jacobian";
  const auto jacobian = [this, all_implicit](double t, const double* y) {
    return called_back(t, [&] {
      Entries entries =
          all_implicit ? equation_->forcing_jacobian(t / duration_, unscaled(y).data()) : Entries();
      entries.insert(entries.end(), equation_->a().begin(), equation_->a().end());
      return scaled(std::move(entries), duration_);
    });
  };
  jacobian_ = make_matrix(n, jacobian(0, solver->y().data()), storage);
  SchurStepSetLinearSolver(handle(), nullptr, jacobian_.get());
  solver->use_jacobian(jacobian);
}

void Subject::use_solver(Random& random) {
  N_Vector y = solver_->vector();
  const int side = random.pick({SUN_PREC_NONE, SUN_PREC_LEFT, SUN_PREC_RIGHT});
  const int basis = random.pick({5, 40});
  linear_solver_.reset(jacobian_ ? SUNLinSol_Dense(y, jacobian_.get(), context())
                                 : SUNLinSol_SPGMR(y, side, basis, context()));
  SchurStepSetLinearSolver(handle(), linear_solver_.get(), jacobian_.get());
  SchurStepSetForm(handle(), SCHURSTEP_FORM_SOLVER);
  if (jacobian_) return;
  description_ += format(", GMRES(%d) with side %d", basis, side);
  if (side != SUN_PREC_NONE) SchurStepSetBandPreconditioner(handle(), 2, 2);
}

Values Subject::scaled(Values y) const {
  for (Index i = 0; i < length(y); ++i) y[i] *= scales_[i];
  return y;
}

Values Subject::unscaled(const double* y) const {
  Values values(y, y + length(scales_));
  for (Index i = 0; i < length(values); ++i) values[i] /= scales_[i];
  return values;
}

Entries Subject::scaled(Entries entries, double divisor) const {
  for (Entry& entry : entries) entry.value *= scales_[entry.row] / (scales_[entry.column] * divisor);
  return entries;
}

bool Subject::is_in_domain(const Values& y) const {
  return std::none_of(y.begin(), y.end(), [this](double value) {
    return std::abs(value) > domain.largest || (domain.nonnegative && value < 0);
  });
}

Function Subject::right_side(bool with_a, bool with_f) {
  with_f = with_f && equation_->forcing() != Forcing::none;
  if (!with_a && !with_f) return nullptr;
  return [this, with_a, with_f](double t, const double* y, double* f) {
    return called_back(t, [&] {
      const Values x = unscaled(y);
      const bool defined = (with_a && declared_linear_) || is_in_domain(x);
      std::fill_n(f, x.size(), defined ? 0 : NAN);
      if (!defined) return domain.gives_nan ? 0 : 1;
      if (with_f) equation_->evaluate(t / duration_, x.data(), f);
      if (with_a) {
        for (const Entry& entry : equation_->a()) f[entry.row] += entry.value * x[entry.column];
      }
      for (Index i = 0; i < length(x); ++i) f[i] *= scales_[i] / duration_;
      return 0;
    });
  };
}

int Subject::find_roots(const RootWatch* watch) {
  // The user data are the Solver's.
  static std::pair<Subject*, const RootWatch*> current;
  current = {this, watch};
  const ARKRootFn g = [](double t, N_Vector y, double* out, void* /*data*/) {
    Subject& self = *current.first;
    return self.called_back(t, [&] {
      const RootWatch::Pair values =
          (*current.second)(t / self.duration_, self.unscaled(N_VGetArrayPointer(y)));
      std::copy(values.begin(), values.end(), out);
      return 0;
    });
  };
  return SchurStepRootInit(handle(), watch ? 2 : 0, g);
}

int Subject::constrain(const Values& codes) const {
  return SchurStepSetConstraints(handle(), make_vector(codes).get());
}

std::string Subject::plan() {
  return call_library([this] { return solver_->plan(); });
}

double Subject::reached() const {
  double t = 0;
  SchurStepGetCurrentTime(handle(), &t);
  return t / duration_;
}

Values Subject::output() const { return unscaled(solver_->y().data()); }

Values Subject::draw_absolute(Random& random, double size) {
  scalar_tolerance_ = random.chance(0.5);
  const double least = *std::min_element(scales_.begin(), scales_.end());
  Values absolute;
  for (const double scale : scales_)
    absolute.push_back(size * (scalar_tolerance_ ? least / scale : random.decades(0.1, 1)));
  if (!scalar_tolerance_) description_ += ", vector atol";
  return absolute;
}

int Subject::set_tolerances(double relative, const Values& absolute, double factor) {
  Values values = scaled(absolute);
  for (double& value : values) value *= factor;
  return scalar_tolerance_ ? SchurStepSStolerances(handle(), relative, values[0])
                           : SchurStepSVtolerances(handle(), relative, make_vector(values).get());
}

std::pair<int, double> Subject::evolve(double target, int task) {
  const int flag = call_library([&] { return solver_->evolve(time(target), task); });
  return {flag, solver_->t / duration_};
}

int Subject::sample(double t) {
  return call_library([&] { return SchurStepGetDky(handle(), time(t), 0, solver_->vector()); });
}

int Subject::restart(double t, bool afresh) {
  const OwnedVector y = make_vector(scaled(equation_->solution(t)));
  domain.first_time = t;
  domain.last_time = kInfinity;
  return call_library([&] {
    return afresh ? SchurStepReInit(handle(), fe_, fi_, time(t), y.get())
                  : SchurStepReset(handle(), time(t), y.get());
  });
}

}  // namespace schurstep::test
