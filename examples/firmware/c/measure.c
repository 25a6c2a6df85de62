/* Loads a program and evaluates it at one point through the C library, through the Rust one in ../probe, and as
 * exported C. Prints what each call costs. Then prints the bits of each value, at that point and with each parameter
 * in turn at values that take other paths. `run` writes the included files. */
#include <math.h>
#include <string.h>

#include "board.h"
#include "fpmc.h"

static const uint8_t bytes[] = {
#include "program.inc"
};
static float point[] = {
#include "point.inc"
};

static fpmc_program program = FPMC_INIT;
static float workspace[1 << 16];
static fpmc_outcome_f32 outcomes[256];
static size_t properties, workspace_size;
static bool satisfied;
static fpmc_result result;

static void load(void) { result = fpmc_program_load(&program, bytes, sizeof bytes); }

static void evaluate(void) {
    result = fpmc_program_evaluate_f32(&program, point, sizeof point / sizeof *point, workspace, workspace_size,
                                       outcomes, properties, &satisfied, NULL);
}

int model_evaluate(const float *point, float *values, signed char *verdicts);

static float values[sizeof outcomes / sizeof *outcomes];
static signed char verdicts[sizeof outcomes / sizeof *outcomes];

static void exported(void) { result = model_evaluate(point, values, verdicts) ? FPMC_ERROR_INVALID_POINT : FPMC_OK; }

#ifdef PROBE
bool probe_load(const uint8_t *bytes, size_t size);
bool probe_evaluate(const float *point, size_t count, float *workspace, size_t length);

static void rust_load(void) { result = probe_load(bytes, sizeof bytes) ? FPMC_OK : FPMC_ERROR_MALFORMED; }

static void rust_evaluate(void) {
    const bool is_valid = probe_evaluate(point, sizeof point / sizeof *point, workspace, workspace_size / 4);
    result = is_valid ? FPMC_OK : FPMC_ERROR_INVALID_POINT;
}
#endif

static bool measure(const char *name, void (*work)(void)) {
    const board_cost cost = board_measure(work, 40);
    if (result != FPMC_OK) {
        board_write(fpmc_result_text(result));
        return false;
    }
    board_print(name, cost.instructions, "");
    board_print("", cost.stack, "\n");
    return true;
}

static void print_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    board_print("", bits, "");
}

static void print_results(void) {
    evaluate();
    board_print("library", result, "");
    for (size_t i = 0; i < properties && result == FPMC_OK; i++) print_bits(outcomes[i].value);
    exported();
    board_print("\nnative", result, "");
    for (size_t i = 0; i < properties && result == FPMC_OK; i++) print_bits(values[i]);
    board_write("\n");
}

int main(void) {
    if (!measure("load", load) || fpmc_program_workspace_size_f32(&program, &workspace_size) != FPMC_OK ||
        fpmc_program_property_count(&program, &properties) != FPMC_OK || workspace_size > sizeof workspace ||
        properties > sizeof outcomes / sizeof *outcomes || !measure("evaluate", evaluate) ||
        !measure("exported", exported)) {
        return 1;
    }
#ifdef PROBE
    if (!measure("rust_load", rust_load) || !measure("rust_evaluate", rust_evaluate)) return 1;
#endif
    board_print("workspace", (uint32_t)workspace_size, "\n");
    /* Twice the workspace answers every point that overflows or underflows, on the device as on the host. */
    workspace_size = 2 * workspace_size < sizeof workspace ? 2 * workspace_size : sizeof workspace;
    print_results();
    static const float odd[] = {0, 1, -0.0f, -1, 2, 1e-40f, 3e38f, INFINITY, NAN};
    for (size_t i = 0; i < sizeof point / sizeof *point; i++) {
        const float usual = point[i];
        for (size_t j = 0; j < sizeof odd / sizeof *odd; j++) {
            point[i] = odd[j];
            print_results();
        }
        point[i] = usual;
    }
    return 0;
}
