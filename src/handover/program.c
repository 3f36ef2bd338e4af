// MGRIT with XBraid, with the settings of a Pintscope study.
//
// Build:  mpicc -O2 this_file.c -I$BRAID/braid $BRAID/braid/libbraid.a -lstdc++ -lm -o study
// Run:    mpiexec -n 4 ./study [--compare] [matrix.mtx]
//
// --compare also takes the fine steps in sequence, and prints how far the two final states are apart.
// Built with -DSEQUENTIAL it needs neither XBraid nor MPI, and only takes those steps.
// XBraid runs one cycle more than the tolerance needs, and counts it.

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef SEQUENTIAL
#include "braid.h"
#endif

// A Butcher tableau by rows. The explicit half of an IMEX pair is NULL where there is none.
typedef struct {
  int stages;
  const double *a, *b, *explicit_a, *explicit_b;
} Scheme;

// SETTINGS

static void built_in_set_up(const char *path);
static int built_in_size(int mesh);
static void built_in_start(double *u);
static void built_in_step(const Scheme *scheme, int mesh, double t, double h, double *u);
static void built_in_transfer(int mesh, int to_fine, const double *from, double *to);
static double built_in_norm(const double *u);

// ---------------------------------------------------------------------------------------------
// Replace the bodies of these six by calls to your own solver. Mesh 0 is the finest.

static void set_up(const char *path) { built_in_set_up(path); }

static int unknowns(int mesh) { return built_in_size(mesh); }

static void initial_value(double *u) { built_in_start(u); }

// One step of this scheme, from t to t + h.
static void take_step(const Scheme *scheme, int mesh, double t, double h, double *u) { built_in_step(scheme, mesh, t, h, u); }

// Between this mesh and the next coarser one. It is called only if the study has coarser meshes.
static void change_mesh(int mesh, int to_fine, const double *from, double *to) { built_in_transfer(mesh, to_fine, from, to); }

static double norm(const double *u) { return built_in_norm(u); }

// ---------------------------------------------------------------------------------------------
// Sparse matrices, and a banded solver.

static void fail(const char *cause, const char *subject) {
  fprintf(stderr, "error: %s %s\n", cause, subject);
  exit(2);
}

static void *zeros(size_t count, size_t size) {
  void *memory = calloc(count + 1, size);
  if (!memory) fail("out of memory", "");
  return memory;
}

static double *copy_of(const double *u, int n) { return memcpy(zeros(n, sizeof(double)), u, n * sizeof(double)); }

typedef struct {
  int row, column;
  double value;
} Entry;

// Entries at the same position add up. A matrix that is not there has no rows.
typedef struct {
  int rows, columns, count, room;
  Entry *entries;
} Matrix;

static void add_entry(Matrix *m, int row, int column, double value) {
  if (m->count == m->room) m->entries = realloc(m->entries, (m->room = 2 * m->room + 64) * sizeof(Entry));
  if (!m->entries) fail("out of memory", "");
  m->entries[m->count++] = (Entry){row, column, value};
}

// y += weight m x
static void add_product(const Matrix *m, double weight, const double *x, double *y) {
  for (const Entry *e = m->entries; e < m->entries + m->count; e++) y[e->row] += weight * e->value * x[e->column];
}

typedef struct {
  int n, reach, *place, *pivot;
  double *cells;
} Band;

#define CELL(band, i, j) (band)->cells[(size_t)(i) * (3 * (band)->reach + 1) + (j) - (i) + (band)->reach]

// Numbers the unknowns breadth first, from one with few neighbours, which keeps the entries near the diagonal.
static int *ordering(const Matrix *m) {
  int n = m->rows, count = 0, *first = zeros(n + 2, sizeof(int)), *next = zeros(2 * (size_t)m->count, sizeof(int));
  int *queue = zeros(n, sizeof(int)), *place = zeros(n, sizeof(int)), start = 0;
  for (const Entry *e = m->entries; e < m->entries + m->count; e++) first[e->row + 2]++, first[e->column + 2]++;
  for (int i = 0; i < n; i++) start = first[i + 2] < first[start + 2] ? i : start, place[i] = -1;
  for (int i = 0; i < n; i++) first[i + 2] += first[i + 1];
  for (const Entry *e = m->entries; e < m->entries + m->count; e++) next[first[e->row + 1]++] = e->column, next[first[e->column + 1]++] = e->row;
  for (int done = 0; done < n; done++) {
    while (done == count && place[start] >= 0) start = (start + 1) % n;
    if (done == count) queue[place[start] = count++] = start;
    for (int k = first[queue[done]]; k < first[queue[done] + 1]; k++)
      if (place[next[k]] < 0) queue[place[next[k]] = count++] = next[k];
  }
  free(first), free(next), free(queue);
  return place;
}

static Band factorise(const Matrix *m) {
  Band band = {m->rows, 0, ordering(m), zeros(m->rows, sizeof(int)), NULL}, *b = &band;
  for (const Entry *e = m->entries; e < m->entries + m->count; e++) b->reach = fmax(b->reach, abs(b->place[e->row] - b->place[e->column]));
  b->cells = zeros((size_t)b->n * (3 * b->reach + 1), sizeof(double));
  for (const Entry *e = m->entries; e < m->entries + m->count; e++) CELL(b, b->place[e->row], b->place[e->column]) += e->value;
  for (int k = 0; k < b->n; k++) {
    int low = fmin(b->n - 1, k + b->reach), right = fmin(b->n - 1, k + 2 * b->reach), p = k;
    for (int i = k; i <= low; i++) p = fabs(CELL(b, i, k)) > fabs(CELL(b, p, k)) ? i : p;
    b->pivot[k] = p;
    for (int j = k; j <= right; j++) {
      double swapped = CELL(b, k, j);
      CELL(b, k, j) = CELL(b, p, j), CELL(b, p, j) = swapped;
    }
    for (int i = k + 1; i <= low; i++) {
      double factor = CELL(b, i, k) /= CELL(b, k, k);
      for (int j = k + 1; factor != 0 && j <= right; j++) CELL(b, i, j) -= factor * CELL(b, k, j);
    }
  }
  return band;
}

static void solve(const Band *b, double *x) {
  double *y = zeros(b->n, sizeof(double));
  for (int i = 0; i < b->n; i++) y[b->place[i]] = x[i];
  for (int k = 0; k < b->n; k++) {
    double own = y[b->pivot[k]];
    y[b->pivot[k]] = y[k], y[k] = own;
    for (int i = k + 1; i < b->n && i <= k + b->reach; i++) y[i] -= CELL(b, i, k) * own;
  }
  for (int k = b->n - 1; k >= 0; k--) {
    for (int j = k + 1; j < b->n && j <= k + 2 * b->reach; j++) y[k] -= CELL(b, k, j) * y[j];
    y[k] /= CELL(b, k, k);
  }
  for (int i = 0; i < b->n; i++) x[i] = y[b->place[i]];
  free(y);
}

// Pintscope's random number for an unknown at a C-point, from SplitMix64.
static double random_value(uint64_t seed, int unknown, int point) {
  uint64_t z = seed * 0xD1342543DE82EF95u + ((uint64_t)unknown << 32) + point + 0x9E3779B97F4A7C15u;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
  return (double)((int64_t)(z ^ (z >> 31)) >> 11) / 4503599627370496.0;
}

// ---------------------------------------------------------------------------------------------
// The problem: M u' = f(t, u). For an IMEX pair f has an implicit and an explicit part.

typedef enum { WHOLE, IMPLICIT, EXPLICIT } Part;
static Matrix mass, prolongation[LEVELS], restriction[LEVELS];

// PROBLEM

static void built_in_transfer(int mesh, int to_fine, const double *from, double *to) {
  memset(to, 0, unknowns(mesh + !to_fine) * sizeof(double));
  add_product(to_fine ? &prolongation[mesh] : &restriction[mesh], 1, from, to);
}

static double built_in_norm(const double *u) {
  int n = unknowns(0);
  double sum = 0, *weighted = mass.rows ? zeros(n, sizeof(double)) : copy_of(u, n);
  add_product(&mass, 1, u, weighted);
  for (int i = 0; i < n; i++) sum += u[i] * weighted[i];
  free(weighted);
  return sqrt(fabs(sum));
}

// ---------------------------------------------------------------------------------------------
// A Runge-Kutta step.

// So many stages that are solved for together: M k_i = f(t + c_i h, known + h sum_j a_ij k_j).
typedef struct {
  int mesh, count;
  Part part;
  double h;
  const double *a;
} Stages;

// A linear problem's factors are kept.
typedef struct Kept {
  Stages stages;
  Band band;
  struct Kept *next;
} Kept;

static Band *factors_of(Stages s, const double *times, const double *values) {
  static Kept *all, scratch;
  for (Kept *k = all; k; k = k->next)
    if (k->stages.mesh == s.mesh && k->stages.count == s.count && k->stages.part == s.part && k->stages.h == s.h &&
        !memcmp(k->stages.a, s.a, s.count * s.count * sizeof(double)))
      return &k->band;
  int n = unknowns(s.mesh);
  Matrix m = {.rows = n * s.count};
  for (int i = 0; i < s.count; i++) {
    Matrix J = {0};
    jacobian(s.mesh, s.part, times[i], values + i * n, &J);
    for (int r = 0; !mass.rows && r < n; r++) add_entry(&m, i * n + r, i * n + r, 1);
    for (Entry *e = mass.entries; e < mass.entries + mass.count; e++) add_entry(&m, i * n + e->row, i * n + e->column, e->value);
    for (int j = 0; j < s.count; j++)
      for (Entry *e = J.entries; e < J.entries + J.count; e++)
        if (isfinite(e->value)) add_entry(&m, i * n + e->row, j * n + e->column, -s.h * s.a[i * s.count + j] * e->value);
    free(J.entries);
  }
  Kept *kept = IS_LINEAR ? zeros(1, sizeof(Kept)) : &scratch;
  free(kept->band.place), free(kept->band.pivot), free(kept->band.cells);
  *kept = (Kept){s, factorise(&m), all};
  all = IS_LINEAR ? kept : NULL;
  free(m.entries);
  return &kept->band;
}

// By Newton's method, of which a linear problem needs one step.
static void find_slopes(Stages s, const double *times, const double *known, double *slopes) {
  int n = unknowns(s.mesh), all = n * s.count;
  if (s.count == 1 && s.a[0] == 0 && !mass.rows) {
    rate(s.mesh, s.part, times[0], known, slopes);
    return;
  }
  double *values = zeros(all, sizeof(double)), *change = zeros(all, sizeof(double)), before = INFINITY;
  for (int iteration = 0;; iteration++) {
    for (int i = 0; i < s.count; i++) {
      for (int r = 0; r < n; r++) {
        values[i * n + r] = known[r];
        for (int j = 0; j < s.count; j++) values[i * n + r] += s.h * s.a[i * s.count + j] * slopes[j * n + r];
      }
      rate(s.mesh, s.part, times[i], values + i * n, change + i * n);
      add_product(&mass, -1, slopes + i * n, change + i * n);
      for (int r = 0; !mass.rows && r < n; r++) change[i * n + r] -= slopes[i * n + r];
    }
    solve(factors_of(s, times, values), change);
    double moved = 0, size = 0;
    for (int r = 0; r < all; r++) slopes[r] += change[r], moved += fabs(s.h * change[r]), size += fabs(values[r]);
    if (IS_LINEAR || moved <= 1e-14 * size || (moved <= 1e-8 * size && moved > before / 2)) break;
    if (iteration == 40 || !isfinite(moved)) fail("Newton's method does not converge", "");
    before = moved;
  }
  free(values), free(change);
}

static void add_slopes(double *sum, int n, double h, const double *weights, int count, const double *slopes) {
  for (int j = 0; weights && j < count; j++)
    for (int r = 0; weights[j] != 0 && r < n; r++) sum[r] += h * weights[j] * slopes[j * n + r];
}

static double node(const double *a, int stages, int i) {
  double sum = 0;
  for (int j = 0; j < stages; j++) sum += a[i * stages + j];
  return sum;
}

static void built_in_step(const Scheme *scheme, int mesh, double t, double h, double *u) {
  static const double NONE = 0;
  const double *a = scheme->a, *other = scheme->explicit_a;
  int n = unknowns(mesh), s = scheme->stages, is_coupled = 0;
  double *slopes = zeros(2 * (size_t)s * n, sizeof(double)), *explicit_slopes = slopes + s * n, times[64];
  for (int i = 0; i < s; i++) {
    times[i] = t + h * node(a, s, i);
    for (int j = i + 1; j < s; j++) is_coupled |= a[i * s + j] != 0;
  }
  if (is_coupled) find_slopes((Stages){mesh, s, WHOLE, h, a}, times, u, slopes);
  for (int i = 0; !is_coupled && i < s; i++) {
    double *stage = copy_of(u, n);
    add_slopes(stage, n, h, a + i * s, i, slopes);
    if (other) add_slopes(stage, n, h, other + i * s, i, explicit_slopes);
    find_slopes((Stages){mesh, 1, other ? IMPLICIT : WHOLE, h, a + i * s + i}, times + i, stage, slopes + i * n);
    if (other) {
      double time = t + h * node(other, s, i);
      add_slopes(stage, n, h, a + i * s + i, 1, slopes + i * n);
      find_slopes((Stages){mesh, 1, EXPLICIT, h, &NONE}, &time, stage, explicit_slopes + i * n);
    }
    free(stage);
  }
  add_slopes(u, n, h, scheme->b, s, slopes);
  add_slopes(u, n, h, scheme->explicit_b, s, explicit_slopes);
  free(slopes);
}

static void fine_steps(int from, int count, double *u) {
  for (int i = from; i < from + count; i++) take_step(i % FACTORS[0] < MIXED_STEPS ? &MIXED : &FINE, 0, START + i * DT, DT, u);
}

static void print_list(const char *name, const double *values, int count) {
  printf("\"%s\": [", name);
  for (int i = 0; i < count; i++) printf("%s%.17g", i ? ", " : "", values[i]);
  printf("]");
}

#ifdef SEQUENTIAL

int main(int count, char **arguments) {
  set_up(count > 1 ? arguments[1] : NULL);
  double *u = zeros(unknowns(0), sizeof(double));
  initial_value(u);
  fine_steps(0, STEPS, u);
  printf("{\"final_norm\": %.17g, ", norm(u)), print_list("final_state", u, unknowns(0)), printf("}\n");
  return 0;
}

#else

// DRIVER

#endif
