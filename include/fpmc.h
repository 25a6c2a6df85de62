/*
 * fpmc: evaluates compiled Markov chain properties, with no heap and no global state. C99 or C++11.
 *
 * Of every function that returns an fpmc_result:
 *  - Outputs are written only with FPMC_OK. The exceptions are a workspace and a fault.
 *  - A NULL, a misaligned pointer, a wrong length, or an output that overlaps another argument gets
 *    an error. An array of length 0 may be NULL.
 *  - What it cannot test is yours to keep: a pointer points to as much memory as its type and length
 *    say, and a loaded program's bytes stay in place and unchanged.
 *  - A "size" or a "length" is in bytes, and a "count" in elements.
 *  - Threads may share a loaded program if each has its own workspace and outputs.
 *
 * An id is a uint64_t that names a parameter or a property. It is valid for every program with the
 * same names in the same order, and any other program refuses it.
 */

#ifndef FPMC_H
#define FPMC_H

/* Generated from fpmc-runtime/src/capi by: FPMC_UPDATE_HEADER=1 cargo test --test header */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The initial value of an `fpmc_program`: nothing is loaded. */
#define FPMC_PROGRAM_INIT {{0}, {0}}

/** The version of this header. `fpmc_version` gives the library's. */
#define FPMC_VERSION "0.1.0"
#define FPMC_VERSION_MAJOR 0
#define FPMC_VERSION_MINOR 1
#define FPMC_VERSION_PATCH 0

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
     * An id is of another program, or of another kind.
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
     * The program needs over 65,536 slots, which a bare-metal target does not support.
     */
    FPMC_ERROR_TOO_LARGE = 24,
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
     * The probability of leaving a cycle is 0, or large enough for the precision.
     */
    FPMC_RULE_UNDERFLOW = 6,
    /**
     * Every property's value is a number.
     */
    FPMC_RULE_DEFINED = 7,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fpmc_rule fpmc_rule;
#else
typedef uint32_t fpmc_rule;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A loaded program. Start it as `FPMC_PROGRAM_INIT` (or all zeros) and leave its fields alone.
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
 * One property's result in `float`.
 */
typedef struct fpmc_outcome_f32 {
    /**
     * The probability or reward. It may be infinite, and is never NaN.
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

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The bytes of workspace that `fpmc_program_evaluate_f32` needs.
 */
fpmc_result fpmc_program_workspace_size_f32(const struct fpmc_program *program, size_t *size);

/**
 * The bytes of workspace that `fpmc_program_evaluate_f64` needs.
 */
fpmc_result fpmc_program_workspace_size_f64(const struct fpmc_program *program, size_t *size);

/**
 * Evaluates every property at a point, in `float`.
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
 */
fpmc_result fpmc_program_load(struct fpmc_program *program, const uint8_t *bytes, size_t size);

/**
 * The most arithmetic operations that one evaluation performs, with every step of a loop counted.
 * Look at it before you run a program from a source that you do not trust.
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
 * Describes an `fpmc_result`, or any other number, in a static NUL-terminated string.
 */
const char *fpmc_result_text(uint32_t result);

/**
 * The version of the linked library, in the form of `FPMC_VERSION`, as a static string.
 */
const char *fpmc_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FPMC_H */
