/*
 * fpmc: evaluates compiled Markov chain properties, with no heap and no global state. C99 or C++11.
 *
 * Of every function that returns an fpmc_result:
 *  - Outputs are written only with FPMC_OK. The exceptions are scratch memory and a fault.
 *  - A NULL, a misaligned pointer, a wrong length, or an output that overlaps another argument gets
 *    an error. An array of length 0 may be NULL.
 *  - What it cannot test is yours to keep: a pointer points to as much memory as its type and length
 *    say, and a loaded program's bytes stay in place and unchanged.
 *  - A "size" or a "length" is in bytes, and a "count" in elements.
 *  - Threads may share a loaded program if each has its own workspace and outputs. A controller
 *    or a search is for one thread at a time; interrupts reach a controller through a queue.
 *
 * An id is a uint64_t that names a parameter, a property or a knob. It is valid for every program with
 * the same names in the same order, and any other program refuses it.
 */

#ifndef FPMC_H
#define FPMC_H

/* Generated from fpmc-runtime/src/capi by: FPMC_UPDATE_HEADER=1 cargo test --test header */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The initial value of a program, a controller, a search or a queue: it is not loaded or started. */
#define FPMC_INIT {{0}, {0}}

/** The version of this header. `fpmc_version` gives the library's. */
#define FPMC_VERSION "0.1.0"
#define FPMC_VERSION_MAJOR 0
#define FPMC_VERSION_MINOR 1
#define FPMC_VERSION_PATCH 0

/**
 * An event: a requirement has come to count as violated. Its status tells which.
 */
#define FPMC_EVENT_VIOLATED 1

/**
 * An event: the configuration has changed, and the system should apply it.
 */
#define FPMC_EVENT_RECONFIGURED 2

/**
 * An event: no configuration meets the requirements. The controller's plan is the nearest miss.
 */
#define FPMC_EVENT_INFEASIBLE 4

/**
 * An event: no requirement counts as violated any more.
 */
#define FPMC_EVENT_RECOVERED 8

/**
 * An event: the parameters are no valid point. The verdicts and the configuration stay as they were.
 */
#define FPMC_EVENT_INVALID 16

/**
 * An event: a search has used up its budget, and goes on in the next step.
 */
#define FPMC_EVENT_SEARCHING 32

/**
 * A property's flag: it is true or false at a point, as one with a threshold is.
 */
#define FPMC_PROPERTY_HAS_VERDICT 1

/**
 * A property's flag: the system must meet it.
 */
#define FPMC_PROPERTY_REQUIREMENT 2

/**
 * A property's flag: it has a verdict and nothing else, as a conjunction has. Its value is 1 or 0.
 */
#define FPMC_PROPERTY_BOOLEAN 4

/**
 * A property's flag: a plan minimises or maximises it.
 */
#define FPMC_PROPERTY_OBJECTIVE 8

/**
 * What a call came to. Later versions may add errors.
 */
enum fpmc_result
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Success. A violated requirement is a verdict, not an error.
     */
    FPMC_OK = 0,
    /**
     * A pointer is NULL.
     */
    FPMC_ERROR_NULL = 1,
    /**
     * A pointer is not aligned for what it points to.
     */
    FPMC_ERROR_ALIGNMENT = 2,
    /**
     * Memory that the call writes overlaps another argument or the program's bytes.
     */
    FPMC_ERROR_OVERLAP = 3,
    /**
     * An array's length does not match the program, or no array can be that long.
     */
    FPMC_ERROR_LENGTH = 4,
    /**
     * The workspace or buffer is too small.
     */
    FPMC_ERROR_TOO_SMALL = 5,
    /**
     * No program was loaded into this `fpmc_program`.
     */
    FPMC_ERROR_NOT_LOADED = 6,
    /**
     * An id, a configuration or a choice is of another program, or an id is of another kind.
     */
    FPMC_ERROR_FOREIGN_ID = 7,
    /**
     * The program has no such name, index or starting value.
     */
    FPMC_ERROR_NOT_FOUND = 8,
    /**
     * A field holds a value that it cannot have.
     */
    FPMC_ERROR_ARGUMENT = 9,
    /**
     * The controller, search or queue was never started, or was moved or copied since.
     */
    FPMC_ERROR_NOT_STARTED = 10,
    /**
     * There is no status or plan yet.
     */
    FPMC_ERROR_NO_RESULT = 11,
    /**
     * The queue is full. The observation is dropped and counted.
     */
    FPMC_ERROR_FULL = 12,
    /**
     * The bytes do not start as a program does.
     */
    FPMC_ERROR_NOT_A_PROGRAM = 20,
    /**
     * The program is of a format that this library does not read.
     */
    FPMC_ERROR_VERSION = 21,
    /**
     * The program was cut short or damaged.
     */
    FPMC_ERROR_CHECKSUM = 22,
    /**
     * The checksum is right, but the contents are no valid program.
     */
    FPMC_ERROR_MALFORMED = 23,
    /**
     * The program needs over 16,384 slots, which a bare-metal target does not support.
     */
    FPMC_ERROR_TOO_LARGE = 24,
    /**
     * The program needs a kernel that it was not loaded with, or not in this precision.
     */
    FPMC_ERROR_NOT_LINKED = 25,
    /**
     * The model is no Markov chain at this point, or has no value there. The fault says why.
     */
    FPMC_ERROR_INVALID_POINT = 40,
    /**
     * The program takes so many steps that `float` would lose its accuracy.
     */
    FPMC_ERROR_PRECISION = 41,
    /**
     * An observation is not finite, or is not one that its estimator takes.
     */
    FPMC_ERROR_OBSERVATION = 42,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fpmc_result fpmc_result;
#else
typedef uint32_t fpmc_result;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Whether a property holds.
 */
enum fpmc_verdict
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The property is a query: it has a value only.
     */
    FPMC_VERDICT_NONE = 0,
    /**
     * The property holds.
     */
    FPMC_VERDICT_SATISFIED = 1,
    /**
     * The property does not hold.
     */
    FPMC_VERDICT_VIOLATED = 2,
    /**
     * In a batch: the model is no Markov chain at this point.
     */
    FPMC_VERDICT_INVALID = 3,
    /**
     * Over ranges: the bounds allow the property to hold, and to fail. At a point: it has no value.
     */
    FPMC_VERDICT_UNKNOWN = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fpmc_verdict fpmc_verdict;
#else
typedef uint32_t fpmc_verdict;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A kind of condition on a point. Later versions may add more.
 */
enum fpmc_rule
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * A parameter is a finite number.
     */
    FPMC_RULE_FINITE = 0,
    /**
     * A parameter is in its declared range.
     */
    FPMC_RULE_RANGE = 1,
    /**
     * A branch's probability is in [0,1].
     */
    FPMC_RULE_PROBABILITY = 2,
    /**
     * A command's probabilities sum to 1.
     */
    FPMC_RULE_SUM = 3,
    /**
     * A rate is finite and not negative.
     */
    FPMC_RULE_RATE = 4,
    /**
     * A reward is finite and not negative.
     */
    FPMC_RULE_REWARD = 5,
    /**
     * What overflows or underflows does not matter, or there is the memory to compute it.
     */
    FPMC_RULE_UNDERFLOW = 6,
    /**
     * Each requirement, and the objective, has a value.
     */
    FPMC_RULE_DEFINED = 7,
    /**
     * A time bound is finite and not negative, and an interval of time does not end before it starts.
     */
    FPMC_RULE_TIME = 8,
    /**
     * A kernel finishes within its cap on work.
     */
    FPMC_RULE_WORK = 9,
    /**
     * The iterative solver proves its tolerance, and an error bound that decides each verdict.
     */
    FPMC_RULE_ACCURACY = 10,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fpmc_rule fpmc_rule;
#else
typedef uint32_t fpmc_rule;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A part of the library that a firmware links only if it asks for it, in one precision.
 */
typedef struct fpmc_kernel fpmc_kernel;

/**
 * A loaded program. Start it as `FPMC_INIT` (or all zeros) and leave its fields alone.
 *
 * It points into the program's bytes and owns nothing, so it may be copied and needs no freeing.
 */
typedef struct fpmc_program {
    /**
     * Private.
     */
    uint64_t opaque_numbers[16];
    /**
     * Private.
     */
    size_t opaque_pointers[48];
} fpmc_program;

/**
 * Keeps a running system in a configuration that meets its requirements. Start it as `FPMC_INIT` (or
 * all zeros), leave its fields alone, and do not move it. It needs no freeing.
 */
typedef struct fpmc_controller_f32 {
    /**
     * Private.
     */
    uint64_t opaque_numbers[32];
    /**
     * Private.
     */
    size_t opaque_pointers[60];
} fpmc_controller_f32;

/**
 * What one parameter's drift has cost a property, in `float`.
 */
typedef struct fpmc_blame_f32 {
    /**
     * The parameter's id.
     */
    uint64_t parameter;
    /**
     * The margin that would return if it alone went back. For a query, how far the value would move.
     */
    float amount;
} fpmc_blame_f32;

/**
 * As `fpmc_controller_f32`, in `double`.
 */
typedef struct fpmc_controller_f64 {
    /**
     * Private.
     */
    uint64_t opaque_numbers[32];
    /**
     * Private.
     */
    size_t opaque_pointers[60];
} fpmc_controller_f64;

/**
 * As `fpmc_blame_f32`, in `double`.
 */
typedef struct fpmc_blame_f64 {
    /**
     * As in `fpmc_blame_f32`.
     */
    uint64_t parameter;
    /**
     * As in `fpmc_blame_f32`.
     */
    double amount;
} fpmc_blame_f64;

/**
 * The values that one parameter may have, in `float`.
 */
typedef struct fpmc_range_f32 {
    /**
     * The least.
     */
    float low;
    /**
     * The greatest.
     */
    float high;
} fpmc_range_f32;

/**
 * An interval that holds a property's value at every valid point of some ranges, in `float`.
 */
typedef struct fpmc_bounds_f32 {
    /**
     * No value is below this.
     */
    float low;
    /**
     * No value is above this.
     */
    float high;
    /**
     * Satisfied at every valid point, violated at every one, or unknown. `FPMC_VERDICT_NONE` for a query.
     */
    fpmc_verdict verdict;
} fpmc_bounds_f32;

/**
 * The condition that a point broke.
 */
typedef struct fpmc_fault {
    /**
     * An `fpmc_rule`.
     */
    uint32_t rule;
    /**
     * The line of the command or reward in the model, or 0 if the condition comes from none.
     */
    uint32_t line;
    /**
     * The ids of up to three parameters that the condition depends on, then zeros. No id is 0.
     */
    uint64_t parameters[3];
} fpmc_fault;

/**
 * As `fpmc_range_f32`, in `double`.
 */
typedef struct fpmc_range_f64 {
    /**
     * As in `fpmc_range_f32`.
     */
    double low;
    /**
     * As in `fpmc_range_f32`.
     */
    double high;
} fpmc_range_f64;

/**
 * As `fpmc_bounds_f32`, in `double`.
 */
typedef struct fpmc_bounds_f64 {
    /**
     * As in `fpmc_bounds_f32`.
     */
    double low;
    /**
     * As in `fpmc_bounds_f32`.
     */
    double high;
    /**
     * As in `fpmc_bounds_f32`.
     */
    fpmc_verdict verdict;
} fpmc_bounds_f64;

/**
 * What happened in one step.
 */
typedef struct fpmc_events {
    /**
     * The `FPMC_EVENT_` flags. Later versions may set further bits.
     */
    uint32_t flags;
    /**
     * The observations that a full queue has dropped since the last step.
     */
    uint32_t lost;
    /**
     * The queued observations that have been refused since the last step.
     */
    uint32_t refused;
    /**
     * The error behind `FPMC_EVENT_INVALID`, and otherwise `FPMC_OK`.
     */
    fpmc_result error;
    /**
     * The broken condition if `error` is `FPMC_ERROR_INVALID_POINT`, and otherwise zeros.
     */
    struct fpmc_fault fault;
} fpmc_events;

/**
 * One property's result in `float`.
 */
typedef struct fpmc_outcome_f32 {
    /**
     * The probability or reward. It may be infinite. NaN where a property that is only reported has no value.
     */
    float value;
    /**
     * The threshold. NaN for a query.
     */
    float threshold;
    /**
     * How far the value is on the right side of the threshold: negative on the wrong side. NaN for a query.
     */
    float margin;
    /**
     * Whether the property holds.
     */
    fpmc_verdict verdict;
} fpmc_outcome_f32;

/**
 * What the last step that had a valid point found of one property, in `float`.
 */
typedef struct fpmc_status_f32 {
    /**
     * Its value, margin and verdict, in the configuration that the step began in.
     */
    struct fpmc_outcome_f32 outcome;
    /**
     * Whether it is a requirement that counts as violated, after debouncing.
     */
    bool is_violated;
    /**
     * Whether `is_violated` changed in that step.
     */
    bool has_changed;
} fpmc_status_f32;

/**
 * One property's result in `double`.
 */
typedef struct fpmc_outcome_f64 {
    /**
     * As in `fpmc_outcome_f32`.
     */
    double value;
    /**
     * As in `fpmc_outcome_f32`.
     */
    double threshold;
    /**
     * As in `fpmc_outcome_f32`.
     */
    double margin;
    /**
     * Whether the property holds.
     */
    fpmc_verdict verdict;
} fpmc_outcome_f64;

/**
 * As `fpmc_status_f32`, in `double`.
 */
typedef struct fpmc_status_f64 {
    /**
     * As in `fpmc_status_f32`.
     */
    struct fpmc_outcome_f64 outcome;
    /**
     * As in `fpmc_status_f32`.
     */
    bool is_violated;
    /**
     * As in `fpmc_status_f32`.
     */
    bool has_changed;
} fpmc_status_f64;

/**
 * The best configuration found, in `float`.
 */
typedef struct fpmc_plan_f32 {
    /**
     * The value of the objective. NaN if the program has none.
     */
    float objective;
    /**
     * The configuration, which `fpmc_program_choice` reads.
     */
    uint32_t configuration;
    /**
     * Whether it meets every requirement. If not, it is the nearest miss.
     */
    bool is_feasible;
} fpmc_plan_f32;

/**
 * The best configuration found, in `double`.
 */
typedef struct fpmc_plan_f64 {
    /**
     * As in `fpmc_plan_f32`.
     */
    double objective;
    /**
     * As in `fpmc_plan_f32`.
     */
    uint32_t configuration;
    /**
     * As in `fpmc_plan_f32`.
     */
    bool is_feasible;
} fpmc_plan_f64;

/**
 * UTF-8 text inside a program's bytes. It is not NUL-terminated: print it with `"%.*s"`.
 */
typedef struct fpmc_text {
    /**
     * Its first byte. Never NULL.
     */
    const char *data;
    /**
     * Its length in bytes.
     */
    size_t length;
} fpmc_text;

/**
 * Observations that an interrupt or a thread records while the main loop reads them. Start it as
 * `FPMC_INIT` (or all zeros), leave its fields alone, and do not move it. It needs no freeing.
 */
typedef struct fpmc_queue_f32 {
    /**
     * Private.
     */
    uint64_t opaque_numbers[4];
    /**
     * Private.
     */
    size_t opaque_pointers[16];
} fpmc_queue_f32;

/**
 * Room for one observation in a queue of either precision.
 */
typedef struct fpmc_queue_slot {
    /**
     * Private.
     */
    uint64_t opaque[2];
} fpmc_queue_slot;

/**
 * Keeps recorders that can interrupt each other apart, as by masking interrupts or taking a mutex.
 */
typedef struct fpmc_lock {
    /**
     * Starts a critical section, and returns what `leave` needs, such as the old interrupt mask.
     */
    size_t (*enter)(void *context);
    /**
     * Ends it.
     */
    void (*leave)(void *context, size_t state);
    /**
     * Passed to both.
     */
    void *context;
} fpmc_lock;

/**
 * As `fpmc_queue_f32`, in `double`.
 */
typedef struct fpmc_queue_f64 {
    /**
     * Private.
     */
    uint64_t opaque_numbers[4];
    /**
     * Private.
     */
    size_t opaque_pointers[16];
} fpmc_queue_f64;

/**
 * A search that can be stopped and resumed. Start it as `FPMC_INIT` (or all zeros), leave its fields
 * alone, and do not move it. It needs no freeing.
 */
typedef struct fpmc_search_f32 {
    /**
     * Private.
     */
    uint64_t opaque_numbers[28];
    /**
     * Private.
     */
    size_t opaque_pointers[56];
} fpmc_search_f32;

/**
 * As `fpmc_search_f32`, in `double`.
 */
typedef struct fpmc_search_f64 {
    /**
     * Private.
     */
    uint64_t opaque_numbers[28];
    /**
     * Private.
     */
    size_t opaque_pointers[56];
} fpmc_search_f64;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The bytes of workspace with which `fpmc_program_evaluate_batch_f32` runs in SIMD lanes. With less,
 * down to `fpmc_program_workspace_size_f32`, it takes one point at a time.
 */
fpmc_result fpmc_program_batch_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_batch_size_f32`, for `double`.
 */
fpmc_result fpmc_program_batch_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * Evaluates `count` points in one configuration, with the values that `fpmc_program_evaluate_in_f32` gives.
 *
 * - `points` holds them end to end: `coordinate_count` is `count` times the number of parameters.
 * - `values` gets each point's values end to end: `value_count` is `count` times the number of properties.
 * - `verdicts` gets `count` verdicts: whether every requirement holds, or `FPMC_VERDICT_INVALID`.
 *   An invalid point's values are NaN. Evaluate it by itself to learn its fault.
 */
fpmc_result fpmc_program_evaluate_batch_f32(const struct fpmc_program *program,
                                            uint32_t configuration,
                                            const float *points,
                                            size_t coordinate_count,
                                            void *workspace,
                                            size_t workspace_size,
                                            float *values,
                                            size_t value_count,
                                            fpmc_verdict *verdicts,
                                            size_t count);

/**
 * As `fpmc_program_evaluate_batch_f32`, in `double`.
 */
fpmc_result fpmc_program_evaluate_batch_f64(const struct fpmc_program *program,
                                            uint32_t configuration,
                                            const double *points,
                                            size_t coordinate_count,
                                            void *workspace,
                                            size_t workspace_size,
                                            double *values,
                                            size_t value_count,
                                            fpmc_verdict *verdicts,
                                            size_t count);

/**
 * Ranks the parameters by how much their drift from their starting values has cost a property, in
 * the configuration of its status. This takes an evaluation for each that drifted.
 *
 * The first few go to `ranking`, which has room for `capacity`, and their number to `count`. One that
 * has cost nothing is left out. `FPMC_ERROR_INVALID_POINT` if the estimates are no valid point.
 */
fpmc_result fpmc_controller_blame_f32(struct fpmc_controller_f32 *controller,
                                      uint64_t property,
                                      struct fpmc_blame_f32 *ranking,
                                      size_t capacity,
                                      size_t *count);

/**
 * As `fpmc_controller_blame_f32`, in `double`.
 */
fpmc_result fpmc_controller_blame_f64(struct fpmc_controller_f64 *controller,
                                      uint64_t property,
                                      struct fpmc_blame_f64 *ranking,
                                      size_t capacity,
                                      size_t *count);

/**
 * The bytes of memory that `fpmc_program_bounds_f32` needs.
 */
fpmc_result fpmc_program_bounds_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_bounds_size_f32`, in `double`.
 */
fpmc_result fpmc_program_bounds_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * The bytes with which `fpmc_program_bounds_f32` keeps a tape. It is then faster where many
 * parameters have a range, and the bounds are tighter.
 */
fpmc_result fpmc_program_fast_bounds_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_fast_bounds_size_f32`, in `double`.
 */
fpmc_result fpmc_program_fast_bounds_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * Bounds a property over ranges, rounded outwards. Points at which the model is invalid do not count.
 *
 * - `ranges` has exactly one range for each parameter.
 * - `memory` is scratch memory of at least `fpmc_program_bounds_size_f32` bytes, aligned for `float`.
 * - `fault` may be NULL. It is written only with `FPMC_ERROR_INVALID_POINT`, which means that a range
 *   is empty or not finite, or that no point of the ranges can be valid.
 */
fpmc_result fpmc_program_bounds_f32(const struct fpmc_program *program,
                                    uint32_t configuration,
                                    const struct fpmc_range_f32 *ranges,
                                    size_t range_count,
                                    uint64_t property,
                                    void *memory,
                                    size_t memory_size,
                                    struct fpmc_bounds_f32 *bounds,
                                    struct fpmc_fault *fault);

/**
 * As `fpmc_program_bounds_f32`, in `double`.
 */
fpmc_result fpmc_program_bounds_f64(const struct fpmc_program *program,
                                    uint32_t configuration,
                                    const struct fpmc_range_f64 *ranges,
                                    size_t range_count,
                                    uint64_t property,
                                    void *memory,
                                    size_t memory_size,
                                    struct fpmc_bounds_f64 *bounds,
                                    struct fpmc_fault *fault);

/**
 * Writes a range for each parameter. All the true values lie in their ranges together with a
 * probability of at least `confidence`, such as 0.95.
 *
 * A confidence that is not strictly between 0 and 1 gets `FPMC_ERROR_ARGUMENT`. `range_count` is the
 * number of parameters.
 */
fpmc_result fpmc_controller_ranges_f32(struct fpmc_controller_f32 *controller,
                                       float confidence,
                                       struct fpmc_range_f32 *ranges,
                                       size_t range_count);

/**
 * As `fpmc_controller_ranges_f32`, in `double`.
 */
fpmc_result fpmc_controller_ranges_f64(struct fpmc_controller_f64 *controller,
                                       double confidence,
                                       struct fpmc_range_f64 *ranges,
                                       size_t range_count);

/**
 * As `fpmc_program_bounds_f32`, in the controller's configuration and over `fpmc_controller_ranges_f32`.
 * `memory` is not the controller's own.
 */
fpmc_result fpmc_controller_bounds_f32(struct fpmc_controller_f32 *controller,
                                       uint64_t property,
                                       float confidence,
                                       void *memory,
                                       size_t memory_size,
                                       struct fpmc_bounds_f32 *bounds,
                                       struct fpmc_fault *fault);

/**
 * As `fpmc_controller_bounds_f32`, in `double`.
 */
fpmc_result fpmc_controller_bounds_f64(struct fpmc_controller_f64 *controller,
                                       uint64_t property,
                                       double confidence,
                                       void *memory,
                                       size_t memory_size,
                                       struct fpmc_bounds_f64 *bounds,
                                       struct fpmc_fault *fault);

/**
 * As `fpmc_controller_step_f32`, but a requirement comes to count as violated only when
 * `fpmc_controller_bounds_f32` shows that it is. It recovers when it holds at the estimates.
 *
 * `confidence` and `memory` are as there, and after an error no step has been taken. This costs one
 * evaluation more, and bounds for each requirement that fails at the estimates.
 */
fpmc_result fpmc_controller_step_with_confidence_f32(struct fpmc_controller_f32 *controller,
                                                     uint32_t budget,
                                                     float confidence,
                                                     void *memory,
                                                     size_t memory_size,
                                                     struct fpmc_events *events);

/**
 * As `fpmc_controller_step_with_confidence_f32`, in `double`.
 */
fpmc_result fpmc_controller_step_with_confidence_f64(struct fpmc_controller_f64 *controller,
                                                     uint32_t budget,
                                                     double confidence,
                                                     void *memory,
                                                     size_t memory_size,
                                                     struct fpmc_events *events);

/**
 * The bytes of memory that a controller needs in `float`. With `fpmc_program_fast_search_size_f32`
 * more, its searches run in SIMD lanes.
 */
fpmc_result fpmc_program_controller_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_controller_size_f32`, in `double`.
 */
fpmc_result fpmc_program_controller_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * Starts in the program's starting configuration, with each parameter at its starting value.
 *
 * `memory` has at least `fpmc_program_controller_size_f32` bytes, is aligned for `float`, and needs no
 * initialising. It and the program's bytes must be left alone while the controller is used.
 * `*program` is copied.
 */
fpmc_result fpmc_controller_start_f32(struct fpmc_controller_f32 *controller,
                                      const struct fpmc_program *program,
                                      void *memory,
                                      size_t memory_size);

/**
 * As `fpmc_controller_start_f32`, in `double`.
 */
fpmc_result fpmc_controller_start_f64(struct fpmc_controller_f64 *controller,
                                      const struct fpmc_program *program,
                                      void *memory,
                                      size_t memory_size);

/**
 * Adds an observation to a parameter's estimate: a measurement for a mean; 1 for a success and 0 for
 * a failure for a rate; for a share, 1 if its outcome occurred, and 0 if one occurred that has no
 * parameter.
 */
fpmc_result fpmc_controller_observe_f32(struct fpmc_controller_f32 *controller, uint64_t parameter, float observation);

/**
 * As `fpmc_controller_observe_f32`, in `double`.
 */
fpmc_result fpmc_controller_observe_f64(struct fpmc_controller_f64 *controller, uint64_t parameter, double observation);

/**
 * Sets a parameter, and starts its estimate again from there. The next step checks the value.
 */
fpmc_result fpmc_controller_set_f32(struct fpmc_controller_f32 *controller, uint64_t parameter, float value);

/**
 * As `fpmc_controller_set_f32`, in `double`.
 */
fpmc_result fpmc_controller_set_f64(struct fpmc_controller_f64 *controller, uint64_t parameter, double value);

/**
 * Checks the requirements at the current estimates, and picks another configuration if one is violated
 * or, where the spec allows, if another has a better objective.
 *
 * A step costs at most two evaluations and `budget` configurations of a search, each of which is slower
 * where it overflows or underflows. Invalid input is an event, and the result is still `FPMC_OK`.
 */
fpmc_result fpmc_controller_step_f32(struct fpmc_controller_f32 *controller,
                                     uint32_t budget,
                                     struct fpmc_events *events);

/**
 * As `fpmc_controller_step_f32`, in `double`.
 */
fpmc_result fpmc_controller_step_f64(struct fpmc_controller_f64 *controller,
                                     uint32_t budget,
                                     struct fpmc_events *events);

/**
 * Tells the controller that the system is in `configuration`, as when it takes a nearest miss.
 */
fpmc_result fpmc_controller_set_configuration_f32(struct fpmc_controller_f32 *controller, uint32_t configuration);

/**
 * As `fpmc_controller_set_configuration_f32`, in `double`.
 */
fpmc_result fpmc_controller_set_configuration_f64(struct fpmc_controller_f64 *controller, uint32_t configuration);

/**
 * Runs the program in the `size` bytes at `bytes` from now on, in the same memory.
 *
 * A parameter of the same name keeps its estimate, and a knob of the same name its choice. After
 * `FPMC_OK` the old bytes are free. After an error the old program goes on running, so receive a
 * new one into a second buffer.
 */
fpmc_result fpmc_controller_replace_f32(struct fpmc_controller_f32 *controller, const uint8_t *bytes, size_t size);

/**
 * As `fpmc_controller_replace_f32`, in `double`.
 */
fpmc_result fpmc_controller_replace_f64(struct fpmc_controller_f64 *controller, const uint8_t *bytes, size_t size);

/**
 * Makes `program` refer to the program that is running.
 */
fpmc_result fpmc_controller_program_f32(const struct fpmc_controller_f32 *controller, struct fpmc_program *program);

/**
 * As `fpmc_controller_program_f32`, in `double`.
 */
fpmc_result fpmc_controller_program_f64(const struct fpmc_controller_f64 *controller, struct fpmc_program *program);

/**
 * A parameter's estimate, which is NaN until it has one. One with a window changes only in a step.
 */
fpmc_result fpmc_controller_value_f32(const struct fpmc_controller_f32 *controller, uint64_t parameter, float *value);

/**
 * As `fpmc_controller_value_f32`, in `double`.
 */
fpmc_result fpmc_controller_value_f64(const struct fpmc_controller_f64 *controller, uint64_t parameter, double *value);

/**
 * A property's last value and debounced verdict. `FPMC_ERROR_NO_RESULT` until a step has had a valid point.
 */
fpmc_result fpmc_controller_status_f32(const struct fpmc_controller_f32 *controller,
                                       uint64_t property,
                                       struct fpmc_status_f32 *status);

/**
 * As `fpmc_controller_status_f32`, in `double`.
 */
fpmc_result fpmc_controller_status_f64(const struct fpmc_controller_f64 *controller,
                                       uint64_t property,
                                       struct fpmc_status_f64 *status);

/**
 * Whether a requirement counts as violated, or the last step had invalid input.
 */
fpmc_result fpmc_controller_is_alarmed_f32(const struct fpmc_controller_f32 *controller, bool *alarmed);

/**
 * As `fpmc_controller_is_alarmed_f32`, in `double`.
 */
fpmc_result fpmc_controller_is_alarmed_f64(const struct fpmc_controller_f64 *controller, bool *alarmed);

/**
 * The configuration that the system should be in.
 */
fpmc_result fpmc_controller_configuration_f32(const struct fpmc_controller_f32 *controller, uint32_t *configuration);

/**
 * As `fpmc_controller_configuration_f32`, in `double`.
 */
fpmc_result fpmc_controller_configuration_f64(const struct fpmc_controller_f64 *controller, uint32_t *configuration);

/**
 * The position of the choice that the controller's configuration makes for `knob`.
 */
fpmc_result fpmc_controller_choice_f32(const struct fpmc_controller_f32 *controller, uint64_t knob, size_t *choice);

/**
 * As `fpmc_controller_choice_f32`, in `double`.
 */
fpmc_result fpmc_controller_choice_f64(const struct fpmc_controller_f64 *controller, uint64_t knob, size_t *choice);

/**
 * What the last search to finish found, or `FPMC_ERROR_NO_RESULT`.
 */
fpmc_result fpmc_controller_plan_f32(const struct fpmc_controller_f32 *controller, struct fpmc_plan_f32 *plan);

/**
 * As `fpmc_controller_plan_f32`, in `double`.
 */
fpmc_result fpmc_controller_plan_f64(const struct fpmc_controller_f64 *controller, struct fpmc_plan_f64 *plan);

/**
 * As `fpmc_search_proven_f32`, for the last search to finish, or `FPMC_ERROR_NO_RESULT`.
 */
fpmc_result fpmc_controller_proven_f32(const struct fpmc_controller_f32 *controller, bool *is_proven);

/**
 * As `fpmc_controller_proven_f32`, in `double`.
 */
fpmc_result fpmc_controller_proven_f64(const struct fpmc_controller_f64 *controller, bool *is_proven);

/**
 * The bytes of workspace that `fpmc_program_evaluate_f32` needs.
 */
fpmc_result fpmc_program_workspace_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * The bytes of workspace that `fpmc_program_evaluate_f64` needs.
 */
fpmc_result fpmc_program_workspace_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * Evaluates every property at a point, in `float`, in the starting configuration.
 *
 * - `point` has exactly one value for each parameter.
 * - `workspace` is scratch memory of `workspace_size` bytes, aligned for `float`. It needs no
 *   initialising, and any call may overwrite it.
 * - `outcomes` has exactly one element for each property.
 * - `satisfied` is set to whether every requirement holds.
 * - `fault` may be NULL. It is written only with `FPMC_ERROR_INVALID_POINT`.
 */
fpmc_result fpmc_program_evaluate_f32(const struct fpmc_program *program,
                                      const float *point,
                                      size_t point_count,
                                      void *workspace,
                                      size_t workspace_size,
                                      struct fpmc_outcome_f32 *outcomes,
                                      size_t outcome_count,
                                      bool *satisfied,
                                      struct fpmc_fault *fault);

/**
 * As `fpmc_program_evaluate_f32`, in `double`, with a workspace aligned for `double`.
 */
fpmc_result fpmc_program_evaluate_f64(const struct fpmc_program *program,
                                      const double *point,
                                      size_t point_count,
                                      void *workspace,
                                      size_t workspace_size,
                                      struct fpmc_outcome_f64 *outcomes,
                                      size_t outcome_count,
                                      bool *satisfied,
                                      struct fpmc_fault *fault);

/**
 * As `fpmc_program_evaluate_f32`, with the knobs set as `configuration` says.
 */
fpmc_result fpmc_program_evaluate_in_f32(const struct fpmc_program *program,
                                         uint32_t configuration,
                                         const float *point,
                                         size_t point_count,
                                         void *workspace,
                                         size_t workspace_size,
                                         struct fpmc_outcome_f32 *outcomes,
                                         size_t outcome_count,
                                         bool *satisfied,
                                         struct fpmc_fault *fault);

/**
 * As `fpmc_program_evaluate_in_f32`, in `double`.
 */
fpmc_result fpmc_program_evaluate_in_f64(const struct fpmc_program *program,
                                         uint32_t configuration,
                                         const double *point,
                                         size_t point_count,
                                         void *workspace,
                                         size_t workspace_size,
                                         struct fpmc_outcome_f64 *outcomes,
                                         size_t outcome_count,
                                         bool *satisfied,
                                         struct fpmc_fault *fault);

/**
 * The bytes that `fpmc_program_explain` writes for `fault`, the NUL included.
 */
fpmc_result fpmc_program_explain_size(const struct fpmc_program *program, const struct fpmc_fault *fault, size_t *size);

/**
 * Writes a NUL-terminated message for `fault`, with its line and its parameters' names, to the
 * `size` bytes at `buffer`. A message is never cut: if it does not fit, nothing is written.
 */
fpmc_result fpmc_program_explain(const struct fpmc_program *program,
                                 const struct fpmc_fault *fault,
                                 char *buffer,
                                 size_t size);

/**
 * The bytes of memory that `fpmc_program_gradients_f32` needs. With these it runs the program once for
 * each parameter.
 */
fpmc_result fpmc_program_gradient_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_gradient_size_f32`, in `double`.
 */
fpmc_result fpmc_program_gradient_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * The bytes with which `fpmc_program_gradients_f32` runs the program once, whatever the number of
 * parameters, and then sweeps back once for each property.
 */
fpmc_result fpmc_program_fast_gradient_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_fast_gradient_size_f32`, in `double`.
 */
fpmc_result fpmc_program_fast_gradient_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * The derivative of every property's value in every parameter, at a point.
 *
 * - `memory` is scratch memory of at least `fpmc_program_gradient_size_f32` bytes, aligned for `float`.
 * - `gradient_count` is the number of properties times that of parameters. The derivative of
 *   property `i` in parameter `j` goes to `gradients[i * point_count + j]`.
 * - `fault` may be NULL. It is written only with `FPMC_ERROR_INVALID_POINT`.
 *
 * At a probability of 0 or 1 a derivative is one-sided. It is NaN where there is none: where the
 * value is infinite, has a kink, or jumps.
 */
fpmc_result fpmc_program_gradients_f32(const struct fpmc_program *program,
                                       uint32_t configuration,
                                       const float *point,
                                       size_t point_count,
                                       void *memory,
                                       size_t memory_size,
                                       float *gradients,
                                       size_t gradient_count,
                                       struct fpmc_fault *fault);

/**
 * As `fpmc_program_gradients_f32`, in `double`.
 */
fpmc_result fpmc_program_gradients_f64(const struct fpmc_program *program,
                                       uint32_t configuration,
                                       const double *point,
                                       size_t point_count,
                                       void *memory,
                                       size_t memory_size,
                                       double *gradients,
                                       size_t gradient_count,
                                       struct fpmc_fault *fault);

/**
 * The kernel for the time bounds of a CTMC, in `float`.
 */
const struct fpmc_kernel *fpmc_kernel_transient_f32(void);

/**
 * As `fpmc_kernel_transient_f32`, in `double`.
 */
const struct fpmc_kernel *fpmc_kernel_transient_f64(void);

/**
 * The iterative solver for chains with large cycles, in `float`.
 */
const struct fpmc_kernel *fpmc_kernel_solve_f32(void);

/**
 * As `fpmc_kernel_solve_f32`, in `double`.
 */
const struct fpmc_kernel *fpmc_kernel_solve_f64(void);

/**
 * As `fpmc_program_load`, with just these `count` kernels. The array is not kept. A controller keeps the
 * kernels for the programs that replace this one.
 *
 * `fpmc_program_load` links every kernel on a host, and none on a bare-metal target. `fpmc compile` says which
 * kernels a program needs. Without one of them, loading gives `FPMC_ERROR_NOT_LINKED`.
 */
fpmc_result fpmc_program_load_with(struct fpmc_program *program,
                                   const uint8_t *bytes,
                                   size_t size,
                                   const struct fpmc_kernel *const *kernels,
                                   size_t count);

/**
 * The number of knobs.
 */
fpmc_result fpmc_program_knob_count(const struct fpmc_program *program, size_t *count);

/**
 * The id of the knob at position `index` of the spec.
 */
fpmc_result fpmc_program_knob_id(const struct fpmc_program *program, size_t index, uint64_t *id);

/**
 * The id of the knob whose name is the `length` bytes at `name`.
 */
fpmc_result fpmc_program_find_knob(const struct fpmc_program *program, const char *name, size_t length, uint64_t *id);

/**
 * A knob's name.
 */
fpmc_result fpmc_program_knob_name(const struct fpmc_program *program, uint64_t id, struct fpmc_text *name);

/**
 * The number of a knob's choices.
 */
fpmc_result fpmc_program_choice_count(const struct fpmc_program *program, uint64_t id, size_t *count);

/**
 * The label of a knob's choice at position `choice`: a number, `true`, `false` or a name.
 */
fpmc_result fpmc_program_choice_label(const struct fpmc_program *program,
                                      uint64_t id,
                                      size_t choice,
                                      struct fpmc_text *label);

/**
 * The number of configurations, which is 1 when there is no knob. A configuration is a number below it.
 */
fpmc_result fpmc_program_configuration_count(const struct fpmc_program *program, uint32_t *count);

/**
 * The configuration that the spec starts in.
 */
fpmc_result fpmc_program_start_configuration(const struct fpmc_program *program, uint32_t *configuration);

/**
 * The position of the choice that `configuration` makes for `knob`.
 */
fpmc_result fpmc_program_choice(const struct fpmc_program *program,
                                uint32_t configuration,
                                uint64_t knob,
                                size_t *choice);

/**
 * Sets `changed` to `configuration` with `knob` moved to the choice at position `choice`.
 */
fpmc_result fpmc_program_with_choice(const struct fpmc_program *program,
                                     uint32_t configuration,
                                     uint64_t knob,
                                     size_t choice,
                                     uint32_t *changed);

/**
 * The number of parameters, which is the length of a point.
 */
fpmc_result fpmc_program_parameter_count(const struct fpmc_program *program, size_t *count);

/**
 * The id of the parameter at position `index` of a point.
 */
fpmc_result fpmc_program_parameter_id(const struct fpmc_program *program, size_t index, uint64_t *id);

/**
 * The id of the parameter whose name is the `length` bytes at `name`.
 */
fpmc_result fpmc_program_find_parameter(const struct fpmc_program *program,
                                        const char *name,
                                        size_t length,
                                        uint64_t *id);

/**
 * The position of a parameter in a point.
 */
fpmc_result fpmc_program_parameter_index(const struct fpmc_program *program, uint64_t id, size_t *index);

/**
 * A parameter's name in the model.
 */
fpmc_result fpmc_program_parameter_name(const struct fpmc_program *program, uint64_t id, struct fpmc_text *name);

/**
 * A parameter's starting value, or `FPMC_ERROR_NOT_FOUND` if it has none.
 */
fpmc_result fpmc_program_parameter_start_f64(const struct fpmc_program *program, uint64_t id, double *start);

/**
 * As `fpmc_program_parameter_start_f64`, rounded to `float` but never onto 0 or up to 1.
 */
fpmc_result fpmc_program_parameter_start_f32(const struct fpmc_program *program, uint64_t id, float *start);

/**
 * Validates the `size` bytes of a `.fpmc` file and makes `program` refer to them.
 *
 * The bytes are not copied. They may lie at any alignment, in flash too, and must stay in place
 * and unchanged while `program` is used. After an error `program` holds what it held before.
 *
 * On a host this links every kernel, and on a bare-metal target none: see `fpmc_program_load_with`.
 */
fpmc_result fpmc_program_load(struct fpmc_program *program, const uint8_t *bytes, size_t size);

/**
 * The most arithmetic operations that one evaluation performs, with every step of a loop counted,
 * and each kernel at its cap. Look at it before you run a program from a source that you do not trust.
 */
fpmc_result fpmc_program_work(const struct fpmc_program *program, uint64_t *operations);

/**
 * The number of properties, which is the length of the outcomes.
 */
fpmc_result fpmc_program_property_count(const struct fpmc_program *program, size_t *count);

/**
 * The id of the property at position `index` of the outcomes.
 */
fpmc_result fpmc_program_property_id(const struct fpmc_program *program, size_t index, uint64_t *id);

/**
 * The id of the property whose name is the `length` bytes at `name`.
 */
fpmc_result fpmc_program_find_property(const struct fpmc_program *program,
                                       const char *name,
                                       size_t length,
                                       uint64_t *id);

/**
 * The position of a property in the outcomes.
 */
fpmc_result fpmc_program_property_index(const struct fpmc_program *program, uint64_t id, size_t *index);

/**
 * A property's name, which is empty if it has none.
 */
fpmc_result fpmc_program_property_name(const struct fpmc_program *program, uint64_t id, struct fpmc_text *name);

/**
 * A property's source text.
 */
fpmc_result fpmc_program_property_text(const struct fpmc_program *program, uint64_t id, struct fpmc_text *text);

/**
 * A property's `FPMC_PROPERTY_` flags. Later versions may set further bits.
 */
fpmc_result fpmc_program_property_flags(const struct fpmc_program *program, uint64_t id, uint32_t *flags);

/**
 * Starts an empty queue in the `slot_count` slots at `slots`, before anything records in it.
 *
 * `lock` is copied. It may be NULL if no recorder can interrupt another, as when there is only one.
 */
fpmc_result fpmc_queue_start_f32(struct fpmc_queue_f32 *queue,
                                 struct fpmc_queue_slot *slots,
                                 size_t slot_count,
                                 const struct fpmc_lock *lock);

/**
 * As `fpmc_queue_start_f32`, in `double`.
 */
fpmc_result fpmc_queue_start_f64(struct fpmc_queue_f64 *queue,
                                 struct fpmc_queue_slot *slots,
                                 size_t slot_count,
                                 const struct fpmc_lock *lock);

/**
 * Queues what `fpmc_controller_observe_f32` takes. An interrupt or another thread may call it.
 *
 * With `FPMC_ERROR_FULL` the observation is dropped and counted, and a step reports it as lost.
 */
fpmc_result fpmc_queue_record_f32(struct fpmc_queue_f32 *queue, uint64_t parameter, float observation);

/**
 * As `fpmc_queue_record_f32`, in `double`.
 */
fpmc_result fpmc_queue_record_f64(struct fpmc_queue_f64 *queue, uint64_t parameter, double observation);

/**
 * Observes what is queued when the call starts. It takes no lock, and a queue has one reader at a time.
 */
fpmc_result fpmc_controller_drain_f32(struct fpmc_controller_f32 *controller, struct fpmc_queue_f32 *queue);

/**
 * As `fpmc_controller_drain_f32`, in `double`.
 */
fpmc_result fpmc_controller_drain_f64(struct fpmc_controller_f64 *controller, struct fpmc_queue_f64 *queue);

/**
 * Describes an `fpmc_result`, or any other number, in a static NUL-terminated string.
 */
const char *fpmc_result_text(uint32_t result);

/**
 * The version of the linked library, in the form of `FPMC_VERSION`, as a static string.
 */
const char *fpmc_version(void);

/**
 * The bytes of memory that a plan or a search needs in `float`.
 */
fpmc_result fpmc_program_search_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_search_size_f32`, in `double`.
 */
fpmc_result fpmc_program_search_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * The bytes with which a search in `float` runs in SIMD lanes, and gives the same plan sooner. A
 * bare-metal target has no lanes, and there this is `fpmc_program_search_size_f32`.
 */
fpmc_result fpmc_program_fast_search_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * As `fpmc_program_fast_search_size_f32`, in `double`.
 */
fpmc_result fpmc_program_fast_search_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * Finds the best configuration at a point, for a system that is in the configuration `current`.
 *
 * - `memory` is scratch memory of at least `fpmc_program_search_size_f32` bytes, aligned for `float`.
 * - `fault` may be NULL. If no configuration is valid at the point, it says why `current` is not.
 *
 * It skips a configuration on which a kernel gives up. To learn of that, use a search and `fpmc_search_proven_f32`.
 */
fpmc_result fpmc_program_plan_f32(const struct fpmc_program *program,
                                  uint32_t current,
                                  const float *point,
                                  size_t point_count,
                                  void *memory,
                                  size_t memory_size,
                                  struct fpmc_plan_f32 *plan,
                                  struct fpmc_fault *fault);

/**
 * As `fpmc_program_plan_f32`, in `double`.
 */
fpmc_result fpmc_program_plan_f64(const struct fpmc_program *program,
                                  uint32_t current,
                                  const double *point,
                                  size_t point_count,
                                  void *memory,
                                  size_t memory_size,
                                  struct fpmc_plan_f64 *plan,
                                  struct fpmc_fault *fault);

/**
 * Starts the search that `fpmc_program_plan_f32` runs, and tries no configuration yet.
 *
 * The point and `*program` are copied. The program's bytes and `memory` must be left alone while
 * the search is used. A point that is not finite gets `FPMC_ERROR_INVALID_POINT`.
 */
fpmc_result fpmc_search_start_f32(struct fpmc_search_f32 *search,
                                  const struct fpmc_program *program,
                                  uint32_t current,
                                  const float *point,
                                  size_t point_count,
                                  void *memory,
                                  size_t memory_size);

/**
 * As `fpmc_search_start_f32`, in `double`.
 */
fpmc_result fpmc_search_start_f64(struct fpmc_search_f64 *search,
                                  const struct fpmc_program *program,
                                  uint32_t current,
                                  const double *point,
                                  size_t point_count,
                                  void *memory,
                                  size_t memory_size);

/**
 * Tries up to `budget` more configurations, each at the cost of at most one evaluation, and sets
 * `finished` to whether all have now been tried.
 */
fpmc_result fpmc_search_advance_f32(struct fpmc_search_f32 *search, uint32_t budget, bool *finished);

/**
 * As `fpmc_search_advance_f32`, in `double`.
 */
fpmc_result fpmc_search_advance_f64(struct fpmc_search_f64 *search, uint32_t budget, bool *finished);

/**
 * The best of the configurations tried so far. `FPMC_ERROR_NO_RESULT` if none of them was valid,
 * and `FPMC_ERROR_INVALID_POINT` if one was refused as out of range.
 */
fpmc_result fpmc_search_best_f32(const struct fpmc_search_f32 *search, struct fpmc_plan_f32 *plan);

/**
 * As `fpmc_search_best_f32`, in `double`.
 */
fpmc_result fpmc_search_best_f64(const struct fpmc_search_f64 *search, struct fpmc_plan_f64 *plan);

/**
 * Whether every configuration has been tried, and none was skipped that might be better than the best: none for
 * `FPMC_RULE_UNDERFLOW`, `FPMC_RULE_WORK` or `FPMC_RULE_ACCURACY`.
 */
fpmc_result fpmc_search_proven_f32(const struct fpmc_search_f32 *search, bool *is_proven);

/**
 * As `fpmc_search_proven_f32`, in `double`.
 */
fpmc_result fpmc_search_proven_f64(const struct fpmc_search_f64 *search, bool *is_proven);

/**
 * The configurations tried so far at which the point is invalid, and which no plan can choose.
 */
fpmc_result fpmc_search_skipped_f32(const struct fpmc_search_f32 *search, uint32_t *count);

/**
 * As `fpmc_search_skipped_f32`, in `double`.
 */
fpmc_result fpmc_search_skipped_f64(const struct fpmc_search_f64 *search, uint32_t *count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FPMC_H */
