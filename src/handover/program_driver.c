// ---------------------------------------------------------------------------------------------
// XBraid's callbacks.

// Every vector has room for the finest mesh.
typedef struct _braid_Vector_struct {
  int mesh;
  double u[];
} State;

// One window of the run.
typedef struct _braid_App_struct {
  int first, steps;
  double *end;
  State *start, **coarse_guess;
} Window;

static size_t state_bytes(void) { return sizeof(State) + unknowns(0) * sizeof(double); }

static State *cloned(const State *state) { return memcpy(zeros(1, state_bytes()), state, state_bytes()); }

static void move_to(State *state, int mesh) {
  while (HAS_MESHES && state->mesh != mesh) {
    int to_fine = mesh < state->mesh;
    double *from = copy_of(state->u, unknowns(state->mesh));
    change_mesh(state->mesh - to_fine, to_fine, from, state->u);
    state->mesh += to_fine ? -1 : 1;
    free(from);
  }
}

static int span_of(int level) { return level ? FACTORS[level - 1] * span_of(level - 1) : 1; }

// In Parareal's form a state of the finest mesh goes to the level's own and back.
static void coarse_step(int level, double t, State *state) {
  int home = state->mesh;
  double h = DT * span_of(level) / COARSE_STEPS;
  move_to(state, MESHES[level]);
  for (int i = 0; i < COARSE_STEPS; i++) take_step(&COARSE, MESHES[level], t + i * h, h, state->u);
  move_to(state, home);
}

// Every rank steps the whole coarse guess: at each C-point, one step of the deepest level that has that point.
static void make_coarse_guess(Window *w) {
  int count = w->steps / FACTORS[0];
  w->coarse_guess = zeros(count + 1, sizeof(State *));
  w->coarse_guess[0] = cloned(w->start);
  for (int point = 1; point <= count; point++) {
    int level = LEVELS - 1;
    while (point * FACTORS[0] % span_of(level)) level--;
    int before = point - span_of(level) / FACTORS[0];
    move_to(w->coarse_guess[point] = cloned(w->coarse_guess[before]), IS_MGRIT_FORM ? MESHES[level] : 0);
    coarse_step(level, START + DT * (w->first + before * FACTORS[0]), w->coarse_guess[point]);
  }
}

static State *guess(const Window *w, int point) {
  State *state = cloned(w->coarse_guess ? w->coarse_guess[point] : w->start);
  move_to(state, 0);
  for (int i = 0; point > 0 && !w->coarse_guess && i < unknowns(0); i++) state->u[i] = GUESS == RANDOM ? random_value(SEED, i, point) : 0;
  return state;
}

static int step_at(double t) { return (int)lround((t - START) / DT); }

static int Step(Window *w, State *stop, State *source, State *state, braid_StepStatus status) {
  int level, iteration;
  double t, end;
  braid_StepStatusGetLevel(status, &level);
  braid_StepStatusGetIter(status, &iteration);
  braid_StepStatusGetTstartTstop(status, &t, &end);
  if (level == 0) fine_steps(step_at(t), 1, state->u);
  else coarse_step(level, START + DT * step_at(t), state);
  for (int i = 0; level > 0 && i < unknowns(state->mesh); i++) state->u[i] *= THETAS[iteration % (sizeof THETAS / sizeof *THETAS)];
  return 0;
}

static int Init(Window *w, double t, State **state) { return *state = guess(w, (step_at(t) - w->first) / FACTORS[0]), 0; }

static int Clone(Window *w, State *state, State **copy) { return *copy = cloned(state), 0; }

static int Free(Window *w, State *state) { return free(state), 0; }

static int Sum(Window *w, double alpha, State *x, double beta, State *y) {
  for (int i = 0; i < unknowns(x->mesh); i++) y->u[i] = alpha * x->u[i] + beta * y->u[i];
  return 0;
}

static int SpatialNorm(Window *w, State *state, double *result) { return *result = norm(state->u), 0; }

// It is called for every step of the final solution. Write your output here.
static int Access(Window *w, State *state, braid_AccessStatus status) {
  double t;
  braid_AccessStatusGetT(status, &t);
  if (step_at(t) == w->first + w->steps) memcpy(w->end, state->u, unknowns(0) * sizeof(double));
  return 0;
}

static int BufSize(Window *w, int *size, braid_BufferStatus status) { return *size = (int)state_bytes(), 0; }

static int BufPack(Window *w, State *state, void *buffer, braid_BufferStatus status) {
  memcpy(buffer, state, state_bytes());
  return braid_BufferStatusSetSize(status, (int)state_bytes());
}

static int BufUnpack(Window *w, void *buffer, State **state, braid_BufferStatus status) { return *state = cloned(buffer), 0; }

// For both directions XBraid gives the finer of the two levels.
static int moved(State *state, State **result, braid_CoarsenRefStatus status, int levels_down) {
  int level;
  braid_CoarsenRefStatusGetLevel(status, &level);
  return move_to(*result = cloned(state), MESHES[level + levels_down]), 0;
}

static int Coarsen(Window *w, State *fine, State **coarse, braid_CoarsenRefStatus status) { return moved(fine, coarse, status, 1); }

static int Refine(Window *w, State *coarse, State **fine, braid_CoarsenRefStatus status) { return moved(coarse, fine, status, 0); }

// XBraid's own relative tolerance is against the residual after the first relaxation. The study's is against this one.
static double residual_of_guess(const Window *w, int rank, int ranks) {
  double sum = 0;
  for (int point = 1 + rank; point <= w->steps / FACTORS[0]; point += ranks) {
    State *stepped = guess(w, point - 1), *own = guess(w, point);
    fine_steps(w->first + (point - 1) * FACTORS[0], FACTORS[0], stepped->u);
    Sum(NULL, -1, own, 1, stepped);
    sum += pow(norm(stepped->u), 2);
    free(stepped), free(own);
  }
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return sqrt(sum);
}

// Advances the window's start to its end, and returns the cycles that XBraid ran.
static int solve_window(Window *w, int rank, int ranks) {
  braid_Core core;
  int cycles, n = unknowns(0);
  w->end = zeros(n, sizeof(double));
  if (GUESS == BY_COARSE_STEPS) make_coarse_guess(w);
  braid_Init(MPI_COMM_WORLD, MPI_COMM_WORLD, START + DT * w->first, START + DT * (w->first + w->steps), w->steps, w, Step, Init, Clone,
             Free, Sum, SpatialNorm, Access, BufSize, BufPack, BufUnpack, &core);
  braid_SetMaxLevels(core, LEVELS);
  braid_SetMinCoarse(core, 1);
  for (int level = 0; level + 1 < LEVELS; level++) braid_SetCFactor(core, level, FACTORS[level]), braid_SetNRelax(core, level, SWEEPS[level]);
  braid_SetCRelaxWt(core, -1, C_WEIGHT);
  braid_SetSkip(core, 0);
  braid_SetMaxIter(core, MAX_ITERATIONS + 1);
  // A guess can be so good that the tolerance lies below rounding.
  braid_SetAbsTol(core, fmax(TOLERANCE * residual_of_guess(w, rank, ranks), 1e-14 * norm(w->start->u) * sqrt(w->steps / FACTORS[0])));
  if (IS_F_CYCLE) braid_SetFMG(core);
  if (HAS_MESHES && IS_MGRIT_FORM) braid_SetSpatialCoarsen(core, Coarsen), braid_SetSpatialRefine(core, Refine);
  braid_Drive(core);
  braid_GetNumIter(core, &cycles);
  braid_Destroy(core);
  MPI_Allreduce(w->end, w->start->u, n, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  for (int point = 0; w->coarse_guess && point <= w->steps / FACTORS[0]; point++) free(w->coarse_guess[point]);
  free(w->coarse_guess), free(w->end);
  return cycles;
}

int main(int count, char **arguments) {
  int rank, ranks, compares = 0, cycles = 0;
  const char *path = NULL;
  MPI_Init(&count, &arguments);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  for (int i = 1; i < count; i++) {
    if (strcmp(arguments[i], "--compare")) path = arguments[i];
    else compares = 1;
  }
  set_up(path);
  State *state = zeros(1, state_bytes());
  initial_value(state->u);
  State *sequential = cloned(state);
  for (int first = 0; first < STEPS; first += WINDOW) {
    Window window = {.first = first, .steps = STEPS - first < WINDOW ? STEPS - first : WINDOW, .start = state};
    if (window.steps < span_of(LEVELS - 1)) fine_steps(first, window.steps, state->u);
    else cycles = fmax(cycles, solve_window(&window, rank, ranks));
  }
  if (rank == 0) {
    printf("{\"cycles\": %d, \"final_norm\": %.17g, ", cycles, norm(state->u));
    if (compares) {
      fine_steps(0, STEPS, sequential->u);
      Sum(NULL, -1, state, 1, sequential);
      printf("\"distance_from_sequential\": %.3g, ", norm(sequential->u));
    }
    print_list("first_unknowns", state->u, unknowns(0) < 8 ? unknowns(0) : 8), printf("}\n");
  }
  return MPI_Finalize();
}
