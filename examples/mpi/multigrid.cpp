// A heat equation with a cubic reaction in the unit square, on hypre's multigrid:
//
//   u_t = div(k grad u) + 10 sin(10 t) - 10 u^3,   k = 1 + x y,   u = 0 on the boundary.
//
//   mpirun -n 4 multigrid --size 256
//
// Each rank holds a strip of rows. One cycle of PFMG for the diffusion preconditions conjugate gradients, in
// schurstep and in ARKStep alike. The mesh is doubled from 16 x 16 on, and the counts should stay as they
// are.
#include <HYPRE_struct_ls.h>
#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_pcg.h>

#include <array>

#include "porting/race.hpp"

namespace {

constexpr int kPoints = 5;
constexpr std::array<std::array<HYPRE_Int, 2>, kPoints> kOffsets{{{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}}};

class Strip {
 public:
  explicit Strip(int size) : n_(size), h_(1.0 / (size + 1)) {
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    if (n_ < ranks_) throw example::UsageError("there are more ranks than rows");
    first_ = {0, n_ * rank_ / ranks_};
    last_ = {n_ - 1, n_ * (rank_ + 1) / ranks_ - 1};
    padded_.resize(local() + 2L * n_);
    for (long cell = 0; cell < local(); ++cell) add_stencil(cell);
    HYPRE_StructGridCreate(MPI_COMM_WORLD, 2, &grid_);
    HYPRE_StructGridSetExtents(grid_, first_.data(), last_.data());
    HYPRE_StructGridAssemble(grid_);
    HYPRE_StructStencilCreate(2, kPoints, &stencil_);
    for (int point = 0; point < kPoints; ++point)
      HYPRE_StructStencilSetElement(stencil_, point, std::array(kOffsets[point]).data());
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid_, stencil_, &matrix_);
    HYPRE_StructMatrixInitialize(matrix_);
    for (HYPRE_StructVector* vector : {&b_, &x_}) {
      HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid_, vector);
      HYPRE_StructVectorInitialize(*vector);
      HYPRE_StructVectorAssemble(*vector);
    }
  }
  Strip(const Strip&) = delete;
  Strip& operator=(const Strip&) = delete;
  ~Strip() {
    if (cycle_) HYPRE_StructPFMGDestroy(cycle_);
    HYPRE_StructVectorDestroy(x_);
    HYPRE_StructVectorDestroy(b_);
    HYPRE_StructMatrixDestroy(matrix_);
    HYPRE_StructStencilDestroy(stencil_);
    HYPRE_StructGridDestroy(grid_);
  }

  long local() const { return static_cast<long>(n_) * (last_[1] - first_[1] + 1); }
  bool is_first() const { return rank_ == 0; }
  std::array<double, 2> place(long cell) const {
    const long row = first_[1] + cell / n_;
    return {h_ * static_cast<double>(cell % n_ + 1), h_ * static_cast<double>(row + 1)};
  }

  /// out = div(k grad u)
  void diffuse(const double* u, double* out) {
    double* own = &padded_[n_];
    std::copy_n(u, local(), own);
    const int below = rank_ > 0 ? rank_ - 1 : MPI_PROC_NULL;
    const int above = rank_ + 1 < ranks_ ? rank_ + 1 : MPI_PROC_NULL;
    MPI_Sendrecv(own, n_, MPI_DOUBLE, below, 0, own + local(), n_, MPI_DOUBLE, above, 0, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
    MPI_Sendrecv(own + local() - n_, n_, MPI_DOUBLE, above, 0, own - n_, n_, MPI_DOUBLE, below, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (long i = 0; i < local(); ++i) {
      const double* a = &entries_[kPoints * i];
      out[i] =
          a[0] * own[i] + a[1] * own[i - 1] + a[2] * own[i + 1] + a[3] * own[i - n_] + a[4] * own[i + n_];
    }
  }

  /// Builds the levels for I - gamma div(k grad). Returns hypre's flag, as cycle() does.
  int set_up(double gamma) {
    std::vector<double> shifted(entries_.size());
    for (std::size_t i = 0; i < shifted.size(); ++i)
      shifted[i] = (i % kPoints == 0 ? 1 : 0) - gamma * entries_[i];
    std::array<HYPRE_Int, kPoints> points{0, 1, 2, 3, 4};
    HYPRE_StructMatrixSetBoxValues(matrix_, first_.data(), last_.data(), kPoints, points.data(),
                                   shifted.data());
    HYPRE_StructMatrixAssemble(matrix_);
    if (cycle_) HYPRE_StructPFMGDestroy(cycle_);
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle_);
    HYPRE_StructPFMGSetMaxIter(cycle_, 1);
    HYPRE_StructPFMGSetTol(cycle_, 0);
    HYPRE_StructPFMGSetZeroGuess(cycle_);
    return HYPRE_StructPFMGSetup(cycle_, matrix_, b_, x_);
  }

  int cycle(double* r, double* z) {
    HYPRE_StructVectorSetBoxValues(b_, first_.data(), last_.data(), r);
    const int flag = HYPRE_StructPFMGSolve(cycle_, matrix_, b_, x_);
    HYPRE_StructVectorGetBoxValues(x_, first_.data(), last_.data(), z);
    return flag;
  }

 private:
  void add_stencil(long cell) {
    const auto [x, y] = place(cell);
    entries_.push_back(0);
    for (int point = 1; point < kPoints; ++point) {
      const double dx = h_ * kOffsets[point][0];
      const double dy = h_ * kOffsets[point][1];
      const double flux = (1 + (x + dx / 2) * (y + dy / 2)) / (h_ * h_);
      const bool inside = std::max(std::abs(x + dx - 0.5), std::abs(y + dy - 0.5)) < 0.5 - h_ / 2;
      entries_[kPoints * cell] -= flux;
      entries_.push_back(inside ? flux : 0);
    }
  }

  int n_;
  double h_;
  int ranks_ = 1;
  int rank_ = 0;
  std::array<HYPRE_Int, 2> first_{}, last_{};  // the corners of the strip
  std::vector<double> entries_;                // the stencil of each cell
  std::vector<double> padded_;                 // u, with a row of each neighbour
  HYPRE_StructGrid grid_ = nullptr;
  HYPRE_StructStencil stencil_ = nullptr;
  HYPRE_StructMatrix matrix_ = nullptr;
  HYPRE_StructVector b_ = nullptr, x_ = nullptr;
  HYPRE_StructSolver cycle_ = nullptr;
};

int rhs(double t, N_Vector y, N_Vector f, void* data) {
  Strip& strip = *static_cast<Strip*>(data);
  const double* u = NV_DATA_P(y);
  const double source = 10 * std::sin(10 * t);
  strip.diffuse(u, NV_DATA_P(f));
  for (long i = 0; i < strip.local(); ++i) NV_Ith_P(f, i) += source - 10 * u[i] * u[i] * u[i];
  return 0;
}

int times(N_Vector v, N_Vector out, double /*t*/, N_Vector y, N_Vector /*f*/, void* data, N_Vector /*work*/) {
  Strip& strip = *static_cast<Strip*>(data);
  const double* u = NV_DATA_P(y);
  strip.diffuse(NV_DATA_P(v), NV_DATA_P(out));
  for (long i = 0; i < strip.local(); ++i) NV_Ith_P(out, i) -= 30 * u[i] * u[i] * NV_Ith_P(v, i);
  return 0;
}

int set_up(double /*t*/, N_Vector /*y*/, N_Vector /*f*/, sunbooleantype /*reuse*/, sunbooleantype* current,
           double gamma, void* data) {
  *current = SUNTRUE;
  return static_cast<Strip*>(data)->set_up(gamma) == 0 ? 0 : -1;
}

int precondition(double /*t*/, N_Vector /*y*/, N_Vector /*f*/, N_Vector r, N_Vector z, double /*gamma*/,
                 double /*tolerance*/, int /*side*/, void* data) {
  return static_cast<Strip*>(data)->cycle(NV_DATA_P(r), NV_DATA_P(z)) == 0 ? 0 : -1;
}

void compare(example::Options& options) {
  long largest = 128;
  double tolerance = 1e-5;
  options.add("size", &largest, "the most points along a side");
  options.add("tolerance", &tolerance, "relative and absolute");
  options.parse();
  if (largest > 16384) throw example::UsageError("the size is above 16384");
  const example::Context context = example::make_context();
  for (int n = 16; n <= largest; n *= 2) {
    Strip strip(n);
    const example::Vector start(
        N_VNew_Parallel(MPI_COMM_WORLD, strip.local(), static_cast<sunindextype>(n) * n, context.get()));
    if (!start) throw std::bad_alloc();
    for (long cell = 0; cell < strip.local(); ++cell) {
      const auto [x, y] = strip.place(cell);
      NV_Ith_P(start, cell) = std::sin(M_PI * x) * std::sin(2 * M_PI * y);
    }
    const auto gradients = [&] { return SUNLinSol_PCG(start.get(), SUN_PREC_LEFT, 20, context.get()); };
    example::race({rhs, times, set_up, precondition, &strip, false, start.get(), 1, gradients}, tolerance,
                  strip.is_first());
  }
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  const int status =
      example::run(argc, argv, "schurstep and ARKStep on hypre's multigrid, under mpirun.", compare);
  HYPRE_Finalize();
  MPI_Finalize();
  return status;
}
