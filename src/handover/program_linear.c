// M u' + K u = 0 on each mesh. Add your forcing in rate().
static Matrix stiffness[LEVELS], explicit_stiffness[LEVELS];

// MATRICES

static int built_in_size(int mesh) { return stiffness[mesh].rows; }

// It has every mode in it.
static void built_in_start(double *u) {
  for (int i = 0; i < unknowns(0); i++) u[i] = random_value(0, i, 0);
}

static void rate(int mesh, Part part, double t, const double *u, double *f) {
  memset(f, 0, unknowns(mesh) * sizeof(double));
  if (part != EXPLICIT) add_product(&stiffness[mesh], -1, u, f);
  if (part != IMPLICIT) add_product(&explicit_stiffness[mesh], -1, u, f);
}

static void jacobian(int mesh, Part part, double t, const double *u, Matrix *J) {
  const Matrix *parts[] = {&stiffness[mesh], &explicit_stiffness[mesh]};
  for (int p = 0; p < (part == WHOLE ? 2 : part == IMPLICIT); p++)
    for (const Entry *e = parts[p]->entries; e < parts[p]->entries + parts[p]->count; e++) add_entry(J, e->row, e->column, -e->value);
}
