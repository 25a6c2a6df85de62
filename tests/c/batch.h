/* The test of batches. client.c includes it once for each precision, before evaluation.h. */

static void BATCH_TEST(void) {
    /* Two turns of the lanes and a few points more, with an invalid point in the lanes and one after them. */
    enum { COUNT = 70, IN_LANES = 40, AFTER_LANES = 66, N = COUNT * PARAMETERS, M = COUNT * PROPERTIES };
    static REAL points[N], values[M], memory[4096];
    fpmc_verdict verdicts[COUNT];
    size_t sizes[2] = {0, 0};

    FAILS(NULL, BATCH_SIZE(NULL, &sizes[0]));
    FAILS(NULL, BATCH_SIZE(&model, NULL));
    FAILS(NOT_LOADED, BATCH_SIZE(&blank, &sizes[0]));
    OK(BATCH_SIZE(&model, &sizes[0]));
    OK(WORKSPACE_SIZE(&model, &sizes[1]));
    CHECK(sizes[1] < sizes[0] && sizes[0] < sizeof memory);
    const size_t size = sizes[0];

    for (size_t i = 0; i < COUNT; i++) {
        REAL *const point = points + i * PARAMETERS;
        point[place(p)] = (REAL)(COUNT - i) / COUNT, point[place(retry)] = (REAL)0.5, point[place(delay)] = 2;
    }
    points[IN_LANES * PARAMETERS + place(p)] = 2;
    points[AFTER_LANES * PARAMETERS + place(delay)] = (REAL)NAN;
    SPOIL(values), SPOIL(verdicts);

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
    FAILS(TOO_SMALL, BATCH(&model, 0, points, N, memory, sizes[1] - 1, values, M, verdicts, COUNT));
    FAILS(ALIGNMENT, BATCH(&model, 0, points, N, ASKEW(REAL, memory), size, values, M, verdicts, COUNT));
    FAILS(OVERLAP, BATCH(&model, 0, points, N, memory, size, points, M, verdicts, COUNT));
    FAILS(OVERLAP, BATCH(&model, 0, points, N, memory, size, memory, M, verdicts, COUNT));
    OK(BATCH(&model, 0, NULL, 0, memory, size, NULL, 0, NULL, 0));
    CHECK(untouched(values, sizeof values) && untouched(verdicts, sizeof verdicts));

    for (size_t turn = 0; turn < 2; turn++) {
        SPOIL(values), SPOIL(verdicts), SPOIL(memory);
        OK(BATCH(&model, 0, points, N, memory, sizes[turn], values, M, verdicts, COUNT));
        CHECK(untouched((char *)memory + sizes[turn], sizeof memory - sizes[turn]));
        CHECK(verdicts[0] == FPMC_VERDICT_SATISFIED && verdicts[COUNT - 1] == FPMC_VERDICT_VIOLATED);
        for (size_t i = 0; i < COUNT; i++) {
            const REAL *const point = points + i * PARAMETERS, *const row = values + i * PROPERTIES;
            OUTCOME outcomes[PROPERTIES];
            bool satisfied;
            if (i == IN_LANES || i == AFTER_LANES) {
                CHECK(verdicts[i] == FPMC_VERDICT_INVALID && isnan(row[0]) && isnan(row[PROPERTIES - 1]));
                continue;
            }
            OK(EVALUATE(&model, point, PARAMETERS, memory, size, outcomes, PROPERTIES, &satisfied, NULL));
            CHECK(verdicts[i] == (satisfied ? FPMC_VERDICT_SATISFIED : FPMC_VERDICT_VIOLATED));
            for (size_t j = 0; j < PROPERTIES; j++) CHECK(row[j] == outcomes[j].value);
        }
    }
}

#undef BATCH_TEST
#undef BATCH
#undef BATCH_SIZE
