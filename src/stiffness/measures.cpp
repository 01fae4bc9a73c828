#include "stiffness/measures.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "external/lapack.hpp"
#include "linalg/dense_algebra.hpp"
#include "stiffness/flow.hpp"
#include "stiffness/window.hpp"

namespace schurstep::stiffness {
namespace {

/// The Jacobian is frozen at the middle of each piece of a window. The pieces are quartered until the
/// exponents agree this well, or until pieces * n^3 passes the budget.
constexpr int kFirstPieces = 8;
constexpr int kMostPieces = 512;
constexpr double kAgreement = 1e-4;
constexpr double kBudget = 1e6;
constexpr int kCurvatureSamples = 64;

std::vector<double> exponents_of(const Flow& flow, double tau) {
  std::vector<double> exponents = flow.logs;
  for (double& exponent : exponents) exponent /= std::abs(tau);
  std::sort(exponents.begin(), exponents.end());
  return exponents;
}

/// The exponents under a constant Jacobian. Over a vanishing window they are the eigenvalues of its
/// symmetric part.
std::vector<double> frozen_exponents(DenseMatrix jacobian, double tau) {
  if (tau != 0) return exponents_of(exponential_flow(jacobian, tau), tau);
  for (Index j = 0; j < jacobian.rows(); ++j) {
    for (Index i = 0; i < j; ++i) jacobian(i, j) = jacobian(j, i) = (jacobian(i, j) + jacobian(j, i)) / 2;
  }
  return lapack::symmetric_eigen(jacobian);
}

std::vector<double> exponents_by_pieces(RightHandSide& field, Window& window, double tau, int pieces) {
  std::optional<Flow> total;
  std::optional<Flow> last;
  DenseMatrix last_jacobian;
  for (int piece = 0; piece < pieces; ++piece) {
    DenseMatrix jacobian = field.jacobian(window.middle(piece, pieces), RightHandSide::Part::whole);
    if (!last || !std::equal(jacobian.data(), jacobian.data() + jacobian.size(), last_jacobian.data())) {
      last = exponential_flow(jacobian, tau / pieces);
      last_jacobian = std::move(jacobian);
    }
    total = total ? compose(*last, *total) : *last;
  }
  return exponents_of(*total, tau);
}

std::vector<double> all_exponents(RightHandSide& field, Window& window, double tau) {
  std::vector<double> coarse = exponents_by_pieces(field, window, tau, kFirstPieces);
  const double work = std::pow(static_cast<double>(coarse.size()), 3);
  for (int pieces = 4 * kFirstPieces; pieces <= kMostPieces && pieces * work <= kBudget; pieces *= 4) {
    const std::vector<double> fine = exponents_by_pieces(field, window, tau, pieces);
    const bool agreed = std::equal(fine.begin(), fine.end(), coarse.begin(), [tau](double a, double b) {
      return std::abs(a - b) <= kAgreement * (std::abs(a) + 1 / std::abs(tau));
    });
    coarse = fine;
    if (agreed) break;
  }
  return coarse;
}

/// For r = (t, y): the part of r'' normal to r', over |r'|^2.
double curvature_from(const Vector& velocity, Vector acceleration) {
  const double speed_squared = 1 + dot(velocity, velocity);
  const double along = dot(velocity, acceleration) / speed_squared;
  acceleration.assign_sum(1, acceleration, -along, velocity);
  return std::hypot(along, std::sqrt(dot(acceleration, acceleration))) / speed_squared;
}

/// From the dense output. The right-hand side would multiply the error of a computed state by the square of
/// the stiff rate, and so give the curvature of a neighbouring solution in its transient.
double curvature_along(Integrator& integrator, double t) {
  std::vector<Vector> derivatives = integrator.state().clones(2);
  for (const int k : {1, 2}) integrator.trajectory.sample(t, k, derivatives[k - 1]);
  return curvature_from(derivatives[0], std::move(derivatives[1]));
}

/// The angle between (1, a) and (1, b).
double angle_between(const Vector& a, const Vector& b) {
  const double cosine = (1 + dot(a, b)) / std::sqrt(1 + dot(a, a)) / std::sqrt(1 + dot(b, b));
  return std::acos(std::clamp(cosine, -1.0, 1.0));
}

}  // namespace

std::vector<double> lyapunov_exponents(RightHandSide& field, const Point& at, double tau) {
  if (tau == 0) {
    std::vector<double> exponents = frozen_exponents(field.jacobian(at, RightHandSide::Part::whole), 0);
    if (!field.small()) exponents.resize(1);
    return exponents;
  }
  Window window(field, at, tau);
  if (field.small()) return all_exponents(field, window, tau);
  // The projections differ from piece to piece, so their flows cannot be multiplied. The direction of
  // fastest contraction follows the Jacobian closely, so its rate is about the mean of the frozen ones.
  double mean = 0;
  for (int piece = 0; piece < kFirstPieces; ++piece) {
    const DenseMatrix projection =
        field.jacobian(window.middle(piece, kFirstPieces), RightHandSide::Part::whole);
    mean += frozen_exponents(projection, tau).front() / kFirstPieces;
  }
  return {mean};
}

double curvature(RightHandSide& field, const Point& at, double tau, bool own) {
  if (tau == 0 && own && field.integrator().trajectory.has_last_step())
    return curvature_along(field.integrator(), at.t);
  if (tau == 0) {
    const Vector velocity = field.slope(at);
    return curvature_from(velocity, field.acceleration(at, velocity));
  }
  Window window(field, at, tau);
  double mean = 0;
  for (int piece = 0; piece < kCurvatureSamples; ++piece) {
    const double t = window.middle(piece, kCurvatureSamples).t;
    mean += curvature_along(window.integrator(), t) / kCurvatureSamples;
  }
  return mean;
}

Spectrum spectrum(DenseMatrix matrix) {
  const Index n = matrix.rows();
  lapack::balance(matrix);
  lapack::schur(matrix);
  Spectrum result;
  double fastest = 0;
  double slowest = kInfinity;
  for (Index i = 0; i < n; ++i) {
    const double real = std::abs(matrix(i, i));
    const double imaginary =
        i + 1 < n ? std::sqrt(std::abs(matrix(i + 1, i))) * std::sqrt(std::abs(matrix(i, i + 1))) : 0;
    result.radius = std::max(result.radius, std::hypot(real, imaginary));
    fastest = std::max(fastest, real);
    slowest = std::min(slowest, real);
  }
  result.classical_ratio = slowest > 0 ? fastest / slowest : kInfinity;
  return result;
}

double fixed_curve_angle(RightHandSide& field, Point at, Index component, double epsilon) {
  constexpr int kMaxIterations = 100;
  double& entry = at.y.data()[component];
  const auto slope_at = [&](double value) {
    entry = value;
    return field.slope(at);
  };
  // Newton's method, with the derivative from the two sides that the test compares anyway.
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const double centre = entry;
    const Vector above = slope_at(centre + epsilon);
    const Vector below = slope_at(centre - epsilon);
    const Vector on = slope_at(centre);
    const double residual = on.data()[component];
    const double move =
        residual == 0 ? 0 : 2 * epsilon * residual / (below.data()[component] - above.data()[component]);
    if (!std::isfinite(move)) break;
    if (std::abs(move) <= 1e-8 * epsilon + 8 * kEpsilon * std::abs(centre)) {
      return std::max(angle_between(on, above), angle_between(on, below));
    }
    entry += move;
  }
  throw Error(Failure::no_convergence,
              format("the derivative of entry %td has no zero near this state", component));
}

std::string advice_on_stiff_forcing(Integrator& integrator) {
  // A few products tell the size of dF/dy well enough.
  constexpr Index kDimension = 6;
  if (integrator.system.unforced()) return "";
  RightHandSide field(integrator);
  Point at{integrator.time(), integrator.state().copy_of(integrator.state().handle(), "y")};
  // Unstable fixed steps end at the brink of overflow, which leaves no room for a difference.
  while (!std::isfinite(dot(at.y, at.y))) at.y.assign_sum(1e-100, at.y, 0, at.y);
  const double rate = spectrum(field.jacobian(at, RightHandSide::Part::rest, kDimension)).radius;
  const double h = std::abs(integrator.statistics.last_attempt);
  // Runge-Kutta methods are stable up to h * rate of 2 to 4, and an adaptive run settles just below that. For
  // Adams the bound falls from 2 to 0.4 as the order rises.
  if (h * rate < (integrator.propagator.choice().adams() ? 0.2 : 1)) return "";
  const char* remedy = integrator.system.additive()
                           ? "Move the stiff terms into fi, and leave automatic re-linearisation on"
                           : "Move its stiff linear part into A, or pass it as fi to SchurStepCreateAdditive";
  return format(
      ". F is stiff: dF/dy has a rate of %.2g, which the explicit stages can follow only with steps "
      "below about %.2g. %s",
      rate, 3 / rate, remedy);
}

}  // namespace schurstep::stiffness
