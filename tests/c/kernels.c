/* Runs a program with each kernel against closed forms, and without its kernel, in both precisions. It is both C99
 * and C++11. timed.h and cyclic.h are the headers of the specs. They have the same names, and so the same ids. */
#include "check.h"
#include "cyclic.h"
#include "link.h"
#include "timed.h"

static const uint64_t WEAR = TIMED_PARAMETER_WEAR, SHIFT = TIMED_PARAMETER_SHIFT, ENOUGH = TIMED_PROPERTY_ENOUGH;
/* The position of a repair rate is also the number of its configuration. */
static const double REPAIRS[] = TIMED_VALUES_REPAIR;

/* The hours that the three pumps are expected to run in a shift. */
static double pumped(double wear, double shift, double repair) {
    const double rate = wear + repair;
    return 3 * (repair * shift / rate + wear * (1 - exp(-rate * shift)) / (rate * rate));
}

/* The share of all time in which no pump runs. */
static double dry(double wear, double shift, double repair) {
    (void)shift;
    return pow(wear / (wear + repair), 3);
}

/* A program, and what it must give. */
typedef struct {
    fpmc_result (*load_f32)(fpmc_program *program);
    fpmc_result (*load_f64)(fpmc_program *program);
    double (*exact)(double wear, double shift, double repair);
    /* The best configuration at a wear of 1.5. */
    uint32_t best;
    /* The header's lengths. */
    size_t workspace, search, controller, gradient, bounds;
} subject;

#define LENGTHS(NAME) \
    NAME##_WORKSPACE_LEN, NAME##_SEARCH_LEN, NAME##_CONTROLLER_LEN, NAME##_GRADIENT_LEN, NAME##_BOUNDS_LEN

static const subject TIMED = {timed_load_linked_f32, timed_load_linked_f64, pumped, 3, LENGTHS(TIMED)};
static const subject CYCLIC = {cyclic_load_linked_f32, cyclic_load_linked_f64, dry, 2, LENGTHS(CYCLIC)};

#define REAL float
#define IN(name) name##_f32
#define IN_THE_OTHER(name) name##_f64
#define TOLERANCE 1e-3
#include "kernels.h"
#undef REAL
#undef IN
#undef IN_THE_OTHER
#undef TOLERANCE

#define REAL double
#define IN(name) name##_f64
#define IN_THE_OTHER(name) name##_f32
#define TOLERANCE 1e-6
#include "kernels.h"

static void test_misused_loading(void) {
    const fpmc_kernel *kernels[] = {fpmc_kernel_transient_f32(), NULL};
    fpmc_program program;

    SPOIL(program);
    FAILS(NULL, fpmc_program_load_with(NULL, timed_bytes, sizeof timed_bytes, kernels, 1));
    FAILS(NULL, fpmc_program_load_with(&program, NULL, sizeof timed_bytes, kernels, 1));
    FAILS(NULL, fpmc_program_load_with(&program, timed_bytes, sizeof timed_bytes, NULL, 1));
    FAILS(NULL, fpmc_program_load_with(&program, timed_bytes, sizeof timed_bytes, kernels, 2));
    FAILS(ALIGNMENT,
          fpmc_program_load_with(&program, timed_bytes, sizeof timed_bytes, ASKEW(const fpmc_kernel *, kernels), 1));
    FAILS(CHECKSUM, fpmc_program_load_with(&program, timed_bytes, sizeof timed_bytes - 1, kernels, 1));
    CHECK(untouched(&program, sizeof program));
    CHECK(strstr(fpmc_result_text(FPMC_ERROR_NOT_LINKED), "kernel") != NULL);
}

int main(void) {
    test_misused_loading();
    IN_BOTH_PRECISIONS(test_each_kernel);
    IN_BOTH_PRECISIONS(test_missing_kernels);
    IN_BOTH_PRECISIONS(test_replacement_keeps_the_kernels);
    IN_BOTH_PRECISIONS(test_negative_time);
    IN_BOTH_PRECISIONS(test_undecided_threshold);
    return summarise("kernels");
}
