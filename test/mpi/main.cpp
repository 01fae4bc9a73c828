// Every rank runs every test. Reductions are counted through MPI's profiling interface.
#include <gtest/gtest.h>
#include <mpi.h>

namespace schurstep::test {

long& reductions() {
  static long count = 0;
  return count;
}

}  // namespace schurstep::test

int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  ++schurstep::test::reductions();
  return PMPI_Allreduce(from, to, count, type, op, comm);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
