static void built_in_set_up(const char *path) {}

static int built_in_size(int mesh) { return SIZE; }

static void built_in_start(double *u) { memcpy(u, FIRST_STATE, sizeof FIRST_STATE); }

static void rate(int mesh, Part part, double t, const double *u, double *f) {
  (part == WHOLE ? whole_rate : part == IMPLICIT ? implicit_rate : explicit_rate)(t, u, f);
}

static void jacobian(int mesh, Part part, double t, const double *u, Matrix *J) {
  static double values[SIZE + (sizeof whole_positions + sizeof implicit_positions) / sizeof *whole_positions];
  const int(*positions)[2] = part == WHOLE ? whole_positions : implicit_positions;
  (part == WHOLE ? whole_linearised : implicit_linearised)(t, u, values);
  for (int i = 0; positions[i][0] >= 0; i++) add_entry(J, positions[i][0], positions[i][1], values[SIZE + i]);
}
