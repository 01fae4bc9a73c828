// A front of Fisher's equation u_t = D lap(u) + u (1 - u) in the unit cube, with no flux through its faces.
// Each rank holds a slab of planes, and a product with A trades one plane with each neighbour.
//
//   mpirun -n 2 fisher3d --size 64
//
// It solves the problem with A as a product, from fi alone, and with ARKStep, and counts what each sends.
#include <arkode/arkode_arkstep.h>
#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <schurstep/schurstep.h>
#include <sunlinsol/sunlinsol_pcg.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "common/program.hpp"
#include "common/sundials.hpp"

namespace {

struct Traffic {
  long reductions = 0;
  long messages = 0;
};

/// What this rank has sent.
Traffic& traffic() {
  static Traffic counts;
  return counts;
}

void check(bool condition, const char* complaint) {
  if (!condition) throw std::runtime_error(complaint);
}

struct Slab {
  Slab(long size, double diffusivity) : n(size), coupling(diffusivity * std::pow(size, 2)), halos(2 * n * n) {
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (n < ranks) throw example::UsageError("there are more ranks than planes");
    first = n * rank / ranks;
    planes = n * (rank + 1) / ranks - first;
  }

  /// Fills the halos. At a face of the cube, the halo mirrors the plane inside.
  void exchange(const double* u) {
    const long area = n * n;
    const double* edges[] = {u, u + (planes - 1) * area};
    std::vector<MPI_Request> requests(4, MPI_REQUEST_NULL);
    for (long side = 0; side < 2; ++side) {
      const int neighbour = side == 0 ? rank - 1 : rank + 1;
      double* halo = &halos[side * area];
      if (neighbour < 0 || neighbour == ranks) {
        std::copy_n(edges[side], area, halo);
        continue;
      }
      MPI_Irecv(halo, static_cast<int>(area), MPI_DOUBLE, neighbour, 0, MPI_COMM_WORLD, &requests[2 * side]);
      MPI_Isend(edges[side], static_cast<int>(area), MPI_DOUBLE, neighbour, 0, MPI_COMM_WORLD,
                &requests[2 * side + 1]);
      ++traffic().messages;
    }
    MPI_Waitall(4, requests.data(), MPI_STATUSES_IGNORE);
  }

  void diffuse(const double* u, double* out) {
    exchange(u);
    for (long line = 0; line < planes * n; ++line) {
      const long j = line % n;
      const double* here = u + line * n;
      const double* south = j > 0 ? here - n : here;
      const double* north = j + 1 < n ? here + n : here;
      const double* below = line >= n ? here - n * n : &halos[j * n];
      const double* above = line < (planes - 1) * n ? here + n * n : &halos[(n + j) * n];
      const auto stencil = [&, scale = coupling](long i, long west, long east) {
        out[line * n + i] =
            scale * (here[west] + here[east] + south[i] + north[i] + below[i] + above[i] - 6 * here[i]);
      };
      stencil(0, 0, std::min(1L, n - 1));
      for (long i = 1; i + 1 < n; ++i) stencil(i, i - 1, i + 1);
      stencil(n - 1, std::max(n - 2, 0L), n - 1);
    }
  }

  /// A bump off the centre.
  example::Vector start(const example::Context& context) const {
    example::Vector y(N_VNew_Parallel(MPI_COMM_WORLD, planes * n * n, n * n * n, context.get()));
    check(y != nullptr, "out of memory");
    const auto square = [this](long cell, double centre) {
      return std::pow((static_cast<double>(cell) + 0.5) / static_cast<double>(n) - centre, 2);
    };
    double* u = N_VGetArrayPointer(y.get());
    for (long k = 0; k < planes * n * n; ++k)
      u[k] =
          std::exp(-40 * (square(k % n, 0.3) + square(k / n % n, 0.4) + square(first + k / (n * n), 0.45)));
    return y;
  }

  long n;
  double coupling;
  std::vector<double> halos;
  int ranks = 0, rank = 0;
  long first = 0, planes = 0;
};

int product(N_Vector x, N_Vector out, void* slab) {
  static_cast<Slab*>(slab)->diffuse(N_VGetArrayPointer(x), N_VGetArrayPointer(out));
  return 0;
}

int diffusion(double /*t*/, N_Vector y, N_Vector out, void* slab) { return product(y, out, slab); }

int reaction(double /*t*/, N_Vector y, N_Vector out, void* /*slab*/) {
  const double* u = N_VGetArrayPointer(y);
  std::transform(u, u + N_VGetLocalLength_Parallel(y), N_VGetArrayPointer(out),
                 [](double x) { return x * (1 - x); });
  return 0;
}

struct Task {
  Slab& slab;
  double end;
  double tolerance;
};

/// These advance y to the end, and return the number of steps.
long run_schurstep(const Task& task, N_Vector y, bool additive) {
  SchurStepMem mem = additive ? SchurStepCreateAdditive(reaction, diffusion, 0, y, y->sunctx)
                              : SchurStepCreate(reaction, nullptr, 0, y, y->sunctx);
  if (!additive) SchurStepSetMatrixTimes(mem, product);
  SchurStepSetUserData(mem, &task.slab);
  SchurStepSStolerances(mem, task.tolerance, task.tolerance);
  SchurStepSetStopTime(mem, task.end);
  double t = 0;
  const int flag = SchurStepEvolve(mem, task.end, y, &t, ARK_NORMAL);
  long steps = 0;
  SchurStepGetNumSteps(mem, &steps);
  SchurStepFree(&mem);
  check(flag >= 0, "schurstep failed");
  return steps;
}

// SUNDIALS 7 prefers other names for these calls, which SUNDIALS 6 lacks.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
long run_arkstep(const Task& task, N_Vector y) {
  void* mem = ARKStepCreate(reaction, diffusion, 0, y, y->sunctx);
  SUNLinearSolver solver = SUNLinSol_PCG(y, SUN_PREC_NONE, 200, y->sunctx);
  ARKStepSetUserData(mem, &task.slab);
  ARKStepSStolerances(mem, task.tolerance, task.tolerance);
  ARKStepSetLinearSolver(mem, solver, nullptr);
  ARKStepSetJacTimes(mem, nullptr,
                     [](N_Vector x, N_Vector out, double, N_Vector, N_Vector, void* slab, N_Vector) {
                       return product(x, out, slab);
                     });
  ARKStepSetLinear(mem, 0);
  ARKStepSetStopTime(mem, task.end);
  double t = 0;
  const int flag = ARKStepEvolve(mem, task.end, y, &t, ARK_NORMAL);
  long steps = 0;
  ARKStepGetNumSteps(mem, &steps);
  ARKStepFree(&mem);
  SUNLinSolFree(solver);
  check(flag >= 0, "ARKStep failed");
  return steps;
}

void compare(example::Options& options) {
  long size = 48;
  double diffusivity = 0.01;
  double end = 5;
  double tolerance = 1e-6;
  options.add("size", &size, "cells along an edge");
  options.add("diffusivity", &diffusivity, "D");
  options.add("time", &end, "the end time");
  options.add("tolerance", &tolerance, "relative and absolute");
  options.parse();

  const example::Context context = example::make_context();
  Slab slab(size, diffusivity);
  const example::Vector reference = slab.start(context);
  run_schurstep({slab, end, tolerance / 100}, reference.get(), false);
  if (slab.rank == 0) {
    std::printf("%ld^3 cells on %d ranks. The error is against a run at a hundredth of the tolerance.\n",
                size, slab.ranks);
    std::printf("%-10s %8s %6s %9s %16s %14s\n", "", "seconds", "steps", "error", "reductions/step",
                "messages/step");
  }
  for (const std::string name : {"product", "fi alone", "ARKStep"}) {
    const example::Vector y = slab.start(context);
    const Task task{slab, end, tolerance};
    traffic() = {};
    const example::Timer timer;
    const long steps =
        name == "ARKStep" ? run_arkstep(task, y.get()) : run_schurstep(task, y.get(), name != "product");
    const double seconds = timer.seconds();
    const auto per_step = [steps](long count) {
      return static_cast<double>(count) / static_cast<double>(steps);
    };
    const Traffic sent = traffic();
    N_VLinearSum(1, y.get(), -1, reference.get(), y.get());
    const double error = N_VMaxNorm(y.get());
    if (slab.rank == 0) {
      std::printf("%-10s %8.3f %6ld %9.1e %16.0f %14.0f\n", name.c_str(), seconds, steps, error,
                  per_step(sent.reductions), per_step(sent.messages));
    }
    example::check_error(error, 100 * tolerance);
  }
}

}  // namespace

/// MPI's profiling interface shows the reductions that SUNDIALS' vectors make.
int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  ++traffic().reductions;
  return PMPI_Allreduce(from, to, count, type, op, comm);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const int status =
      example::run(argc, argv, "Fisher's equation in three dimensions, under mpirun.", compare);
  MPI_Finalize();
  return status;
}
