// A real Matrix Market file, times a factor.
static Matrix read_matrix(const char *path, double factor) {
  char line[1024] = "";
  Matrix m = {0};
  FILE *file = fopen(path, "r");
  if (!file) fail("cannot open the Matrix Market file", path);
  if (!fgets(line, sizeof line, file) || !strstr(line, "MatrixMarket") || strstr(line, "complex") || strstr(line, "pattern"))
    fail("this is no real Matrix Market file (scipy.io.mmwrite makes one):", path);
  int is_dense = strstr(line, "array") != NULL, mirror = strstr(line, "skew") ? -1 : strstr(line, "symmetric") != NULL, count = 0;
  while (fgets(line, sizeof line, file) && sscanf(line, "%d %d %d", &m.rows, &m.columns, &count) < 2) continue;
  for (int done = 0, i = mirror < 0, j = 1; is_dense ? j <= m.columns && i < m.rows : done < count; done++) {
    double value;
    i += is_dense;
    if ((!is_dense && fscanf(file, "%d %d", &i, &j) != 2) || fscanf(file, "%lf", &value) != 1 || i < 1 || i > m.rows || j < 1 || j > m.columns)
      fail("an entry is missing or out of range in", path);
    add_entry(&m, i - 1, j - 1, factor * value);
    if (mirror && i != j) add_entry(&m, j - 1, i - 1, mirror * factor * value);
    if (is_dense && i == m.rows) i = mirror ? j + (mirror < 0) : 0, j++;
  }
  fclose(file);
  return m;
}

static void built_in_set_up(const char *path) {
  stiffness[0] = stiffness[1] = read_matrix(path ? path : SPECTRUM_FILE, SIGN);
  if (*MASS_FILE) mass = read_matrix(MASS_FILE, 1);
  if (*EXPLICIT_FILE) explicit_stiffness[0] = explicit_stiffness[1] = read_matrix(EXPLICIT_FILE, SIGN);
  if (*COARSE_SPECTRUM_FILE) stiffness[1] = read_matrix(COARSE_SPECTRUM_FILE, SIGN);
  if (*PROLONGATION_FILE) prolongation[0] = read_matrix(PROLONGATION_FILE, 1);
  if (*RESTRICTION_FILE) restriction[0] = read_matrix(RESTRICTION_FILE, 1);
  // Without a file, R is the transpose of P with rows that sum to 1.
  const Matrix *p = &prolongation[0];
  double *sums = zeros(p->columns, sizeof(double));
  for (const Entry *e = p->entries; e < p->entries + p->count; e++) sums[e->column] += e->value;
  for (const Entry *e = p->entries; !*RESTRICTION_FILE && e < p->entries + p->count; e++) add_entry(&restriction[0], e->column, e->row, e->value / sums[e->column]);
  free(sums);
}
