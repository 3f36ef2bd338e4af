static int line_length(int mesh) { return (CELLS >> mesh) - !strcmp(BOUNDARY, "dirichlet"); }

// The point so far from point i of a line, or -1 past its end.
static int neighbour(int i, int offset, int length) {
  return !strcmp(BOUNDARY, "periodic") ? (i + offset + length) % length : i + offset < length ? i + offset : -1;
}

static void add_differences(int mesh) {
  int n = CELLS >> mesh, length = line_length(mesh), size = (int)lround(pow(length, DIMENSIONS));
  stiffness[mesh].rows = size;
  for (int row = 0; row < size; row++)
    for (int d = 0, stride = 1; d < DIMENSIONS; d++, stride *= length)
      for (int offset = -1; offset <= 1; offset++) {
        int i = row / stride % length, j = neighbour(i, offset, length), column = row + (j - i) * stride;
        if (j < 0) continue;
        add_entry(&stiffness[mesh], row, column, DIFFUSION * n * n * (offset ? -1 : 2));
        add_entry(IS_SPLIT ? &explicit_stiffness[mesh] : &stiffness[mesh], row, column, n * ADVECTION[offset + 1]);
      }
}

// Linear interpolation and full weighting. Coarse point j is fine point 2j + 1.
static void add_transfers(int mesh) {
  int fine = line_length(mesh), coarse = line_length(mesh + 1);
  for (int column = 0; column < stiffness[mesh + 1].rows; column++)
    for (int corner = 0; corner < lround(pow(3, DIMENSIONS)); corner++) {
      int row = 0;
      double weight = 1;
      for (int d = 0, digits = corner, rest = column, stride = 1; d < DIMENSIONS; d++, digits /= 3, rest /= coarse, stride *= fine) {
        int i = neighbour(2 * (rest % coarse) + 1, digits % 3 - 1, fine);
        row += i * stride, weight *= i < 0 ? 0 : digits % 3 == 1 ? 1 : 0.5;
      }
      if (weight == 0) continue;
      add_entry(&prolongation[mesh], row, column, weight);
      add_entry(&restriction[mesh], column, row, weight / (1 << DIMENSIONS));
    }
}

static void built_in_set_up(const char *path) {
  for (int mesh = 0; mesh <= MESHES[LEVELS - 1]; mesh++) add_differences(mesh);
  for (int mesh = 0; mesh < MESHES[LEVELS - 1]; mesh++) add_transfers(mesh);
}
