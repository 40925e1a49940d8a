/* A ring of noisy sites that pull on their neighbours, split among MPI ranks. Its mean is an autoregressive process.
 *
 *   mpicc -O2 -o ring ring.c
 *   mpirun -n 4 ./ring SEED STEPS
 *
 * It goes on from restart.bin, or from rest, and writes the mean of the sites to outputs.txt. The noise is keyed by site,
 * so the digits do not depend on the number of ranks, which must divide SITES. */
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SITES = 12 };

/* Mean 0 and variance 1: twelve uniform draws from SplitMix64, less 6. */
static double noise(uint64_t seed, int step, int site) {
  uint64_t state = (seed << 32 | (uint64_t)(step * SITES + site)) * 0xd1342543de82ef95;
  double sum = -6;
  for (int draw = 0; draw < 12; draw++) {
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    sum += (double)((z ^ z >> 31) >> 11) * 0x1p-53;
  }
  return sum;
}

static void require(int holds, const char *complaint) {
  if (!holds) {
    fprintf(stderr, "ring: %s\n", complaint);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
}

int main(int argc, char **argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  require(argc == 3 && SITES % ranks == 0, "give SEED and STEPS, and a number of ranks that divides 12");

  double all[SITES] = {0}, mine[SITES];
  FILE *file;
  if (rank == 0 && (file = fopen("restart.bin", "rb"))) {
    require(fread(all, sizeof all, 1, file) == 1, "restart.bin is cut short");
    fclose(file);
  }
  MPI_Bcast(all, SITES, MPI_DOUBLE, 0, MPI_COMM_WORLD);

  int count = SITES / ranks;
  for (int step = 0; step < atoi(argv[2]); step++) {
    for (int index = 0; index < count; index++) {
      int site = rank * count + index;
      double neighbours = all[(site + SITES - 1) % SITES] + all[(site + 1) % SITES];
      mine[index] = 0.6 * all[site] + 0.1 * neighbours + noise(strtoull(argv[1], NULL, 10), step, site);
    }
    MPI_Allgather(mine, count, MPI_DOUBLE, all, count, MPI_DOUBLE, MPI_COMM_WORLD);
  }

  if (rank == 0) {
    double sum = 0;
    for (int site = 0; site < SITES; site++) sum += all[site];
    require((file = fopen("restart.bin", "wb")) && fwrite(all, sizeof all, 1, file) == 1 && !fclose(file), "cannot write restart.bin");
    require((file = fopen("outputs.txt", "w")) && fprintf(file, "%.17g\n", sum / SITES) > 0 && !fclose(file), "cannot write outputs.txt");
  }
  MPI_Finalize();
}
