/* The tests of batches. client.c includes it once for each precision, after evaluation.h. */

#define BATCH IN(fpmc_program_evaluate_batch)

#ifndef BATCH_SHAPE
#define BATCH_SHAPE
/* The points fill the SIMD lanes twice, and a few are left over. One of each kind is invalid. */
enum { COUNT = 70, INVALID_IN_LANES = 40, INVALID_AFTER_LANES = 66 };
/* The coordinates and the values of a batch. */
enum { N = COUNT * PARAMETERS, M = COUNT * PROPERTIES };
#endif

static size_t IN(batch_size)(void) {
    size_t size = 0;
    OK(IN(fpmc_program_batch_size)(&model, &size));
    return size;
}

/* p falls from 1 towards 0. */
static void IN(set_points)(REAL *points) {
    for (size_t i = 0; i < COUNT; i++) IN(set_point)(points + i * PARAMETERS, (REAL)(COUNT - i) / COUNT, 0.5, 2);
    points[INVALID_IN_LANES * PARAMETERS + place(p)] = 2;
    points[INVALID_AFTER_LANES * PARAMETERS + place(delay)] = (REAL)NAN;
}

static void IN(test_misused_batches)(void) {
    static REAL points[N], values[M], memory[4096];
    fpmc_verdict verdicts[COUNT];
    const size_t least = IN(workspace_size)();
    size_t size = IN(batch_size)();

    CHECK(least < size && size < sizeof memory);
    FAILS(NULL, IN(fpmc_program_batch_size)(NULL, &size));
    FAILS(NULL, IN(fpmc_program_batch_size)(&model, NULL));
    FAILS(NOT_LOADED, IN(fpmc_program_batch_size)(&blank, &size));

    IN(set_points)(points);
    SPOIL(values);
    SPOIL(verdicts);
    FAILS(NULL, BATCH(NULL, 0, points, N, memory, size, values, M, verdicts, COUNT));
    FAILS(NULL, BATCH(&model, 0, NULL, N, memory, size, values, M, verdicts, COUNT));
    FAILS(NULL, BATCH(&model, 0, points, N, NULL, size, values, M, verdicts, COUNT));
    FAILS(NULL, BATCH(&model, 0, points, N, memory, size, NULL, M, verdicts, COUNT));
    FAILS(NULL, BATCH(&model, 0, points, N, memory, size, values, M, NULL, COUNT));
    FAILS(NOT_LOADED, BATCH(&blank, 0, points, N, memory, size, values, M, verdicts, COUNT));
    FAILS(FOREIGN_ID, BATCH(&model, 1, points, N, memory, size, values, M, verdicts, COUNT));
    FAILS(LENGTH, BATCH(&model, 0, points, N - 1, memory, size, values, M, verdicts, COUNT));
    FAILS(LENGTH, BATCH(&model, 0, points, N, memory, size, values, M - 1, verdicts, COUNT));
    FAILS(LENGTH, BATCH(&model, 0, points, N, memory, size, values, M, verdicts, SIZE_MAX));
    FAILS(TOO_SMALL, BATCH(&model, 0, points, N, memory, least - 1, values, M, verdicts, COUNT));
    FAILS(ALIGNMENT, BATCH(&model, 0, points, N, ASKEW(REAL, memory), size, values, M, verdicts, COUNT));
    FAILS(OVERLAP, BATCH(&model, 0, points, N, memory, size, points, M, verdicts, COUNT));
    FAILS(OVERLAP, BATCH(&model, 0, points, N, memory, size, memory, M, verdicts, COUNT));
    OK(BATCH(&model, 0, NULL, 0, memory, size, NULL, 0, NULL, 0));
    CHECK(untouched(values, sizeof values) && untouched(verdicts, sizeof verdicts));
}

/* A batch's values and verdict for one point are those of a single evaluation. */
static void IN(check_as_single)(const REAL *point, const REAL *values, fpmc_verdict verdict) {
    REAL memory[256];
    IN(fpmc_outcome) outcomes[PROPERTIES];
    bool satisfied;

    OK(IN(fpmc_program_evaluate)(&model, point, PARAMETERS, memory, sizeof memory, outcomes, PROPERTIES, &satisfied,
                                 NULL));
    CHECK(verdict == (satisfied ? FPMC_VERDICT_SATISFIED : FPMC_VERDICT_VIOLATED));
    for (size_t i = 0; i < PROPERTIES; i++) CHECK(values[i] == outcomes[i].value);
}

/* Evaluates the batch in a workspace of `size` bytes. */
static void IN(check_batch)(size_t size) {
    static REAL points[N], values[M], memory[4096];
    fpmc_verdict verdicts[COUNT];

    IN(set_points)(points);
    SPOIL(values);
    SPOIL(verdicts);
    SPOIL(memory);
    OK(BATCH(&model, 0, points, N, memory, size, values, M, verdicts, COUNT));
    CHECK(untouched((char *)memory + size, sizeof memory - size));
    CHECK(verdicts[0] == FPMC_VERDICT_SATISFIED && verdicts[COUNT - 1] == FPMC_VERDICT_VIOLATED);
    for (size_t i = 0; i < COUNT; i++) {
        const REAL *const row = values + i * PROPERTIES;
        if (i == INVALID_IN_LANES || i == INVALID_AFTER_LANES) {
            CHECK(verdicts[i] == FPMC_VERDICT_INVALID && isnan(row[0]) && isnan(row[PROPERTIES - 1]));
        } else {
            IN(check_as_single)(points + i * PARAMETERS, row, verdicts[i]);
        }
    }
}

/* In lanes, and then one point at a time. */
static void IN(test_batches)(void) {
    IN(check_batch)(IN(batch_size)());
    IN(check_batch)(IN(workspace_size)());
}

#undef BATCH
