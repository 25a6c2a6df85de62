/* Loads model.pm's program from stdin and evaluates it in float, and links nothing else: no kernel either. */
#include <stdio.h>

#include "fpmc.h"

int main(void) {
    static uint8_t bytes[4096];
    const float point[3] = {0.95f, 0.5f, 0.5f};
    float workspace[64];
    fpmc_program program = FPMC_INIT;
    fpmc_outcome_f32 outcomes[3];
    bool satisfied = false;

    const size_t size = fread(bytes, 1, sizeof bytes, stdin);
    if (fpmc_program_load_with(&program, bytes, size, NULL, 0) != FPMC_OK) return 1;
    const fpmc_result result =
        fpmc_program_evaluate_f32(&program, point, 3, workspace, sizeof workspace, outcomes, 3, &satisfied, NULL);
    return result == FPMC_OK && satisfied ? 0 : 1;
}
