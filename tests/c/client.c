/* Calls the functions that load and evaluate, rightly and wrongly. It is both C99 and C++11.
 * Usage: client MODEL.fpmc OTHER.fpmc, the programs of model.pctl and other.pctl. */
#include "check.h"

enum { PARAMETERS = 3, PROPERTIES = 3, FIRST_COMMAND_LINE = 11 };

/* The bytes of `model`. */
static uint8_t *bytes;
static size_t byte_count;
/* Nothing is ever loaded into `blank`. */
static fpmc_program model = FPMC_INIT, other = FPMC_INIT, blank = FPMC_INIT;
/* The ids of the parameters of `model`, and of one property. */
static uint64_t p, retry, delay, delivered;

/* The position of a parameter in a point of `model`. */
static size_t place(uint64_t parameter) {
    size_t index = 0;
    OK(fpmc_program_parameter_index(&model, parameter, &index));
    return index;
}

/* Writes the CRC-32 of a changed program to its last four bytes, so that it passes the checksum. */
static void reseal(uint8_t *program, size_t size) {
    const uint32_t polynomial = 0xEDB88320u;
    const size_t sealed = size - sizeof(uint32_t);
    uint32_t crc = ~0u;
    for (size_t i = 0; i < sealed; i++) {
        crc ^= program[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? polynomial : 0);
    }
    for (size_t i = 0; i < sizeof crc; i++) program[sealed + i] = (uint8_t)(~crc >> (8 * i));
}

static void test_loading(void) {
    enum { MAGIC_SIZE = 4, VERSION_HIGH_BYTE = 5 };
    static union {
        fpmc_program program;
        uint8_t bytes[4096];
    } copy;
    fpmc_program program;
    size_t count = 0;

    SPOIL(program);
    FAILS(NULL, fpmc_program_load(NULL, bytes, byte_count));
    FAILS(NULL, fpmc_program_load(&program, NULL, byte_count));
    FAILS(ALIGNMENT, fpmc_program_load(ASKEW(fpmc_program, &copy), bytes, byte_count));
    FAILS(LENGTH, fpmc_program_load(&program, bytes, SIZE_MAX));
    FAILS(NOT_A_PROGRAM, fpmc_program_load(&program, NULL, 0));
    FAILS(NOT_A_PROGRAM, fpmc_program_load(&program, bytes + 1, byte_count - 1));
    for (size_t i = MAGIC_SIZE; i < byte_count; i++) {
        FAILS(CHECKSUM, fpmc_program_load(&program, bytes, i));
        memcpy(copy.bytes, bytes, byte_count);
        copy.bytes[i] ^= 1;
        FAILS(CHECKSUM, fpmc_program_load(&program, copy.bytes, byte_count));
    }
    memcpy(copy.bytes, bytes, byte_count);
    FAILS(OVERLAP, fpmc_program_load(&copy.program, copy.bytes, byte_count));
    reseal(copy.bytes, byte_count - 1);
    FAILS(MALFORMED, fpmc_program_load(&program, copy.bytes, byte_count - 1));
    copy.bytes[VERSION_HIGH_BYTE] = 0xFF;
    reseal(copy.bytes, byte_count);
    FAILS(VERSION, fpmc_program_load(&program, copy.bytes, byte_count));
    CHECK(untouched(&program, sizeof program));

    /* A copy of `model` works, even after a load into it has failed. */
    program = model;
    FAILS(CHECKSUM, fpmc_program_load(&program, bytes, byte_count - 1));
    OK(fpmc_program_parameter_count(&program, &count));
    CHECK(count == PARAMETERS);
}

static void test_parameters(void) {
    uint64_t id = 0, found = 0;
    fpmc_text text = {NULL, 0};
    double wide = 0;
    float narrow = 0;

    for (size_t i = 0; i < PARAMETERS; i++) {
        OK(fpmc_program_parameter_id(&model, i, &id));
        OK(fpmc_program_parameter_name(&model, id, &text));
        OK(fpmc_program_find_parameter(&model, text.data, text.length, &found));
        CHECK(id != 0 && found == id && place(id) == i);
    }
    OK(fpmc_program_parameter_name(&model, retry, &text));
    CHECK(reads(text, "retry"));
    OK(fpmc_program_parameter_start_f64(&model, retry, &wide));
    OK(fpmc_program_parameter_start_f32(&model, delay, &narrow));
    FAILS(NOT_FOUND, fpmc_program_parameter_start_f64(&model, p, &wide));
    FAILS(NOT_FOUND, fpmc_program_parameter_start_f32(&model, p, &narrow));
    CHECK(wide == 0.5 && narrow == 2);
}

static void test_properties(void) {
    size_t count = 0, index = 0;
    uint64_t id = 0, work = 0;
    uint32_t flags = 0;
    fpmc_text text = {NULL, 0};

    OK(fpmc_program_property_count(&model, &count));
    OK(fpmc_program_find_property(&model, "quick", 5, &id));
    OK(fpmc_program_property_index(&model, id, &index));
    OK(fpmc_program_property_name(&model, id, &text));
    OK(fpmc_program_property_flags(&model, id, &flags));
    CHECK(count == PROPERTIES && index == 1 && reads(text, "quick"));
    CHECK(flags == (FPMC_PROPERTY_HAS_VERDICT | FPMC_PROPERTY_REQUIREMENT));
    OK(fpmc_program_property_id(&model, 2, &id));
    OK(fpmc_program_property_name(&model, id, &text));
    OK(fpmc_program_property_flags(&model, id, &flags));
    CHECK(reads(text, "") && flags == 0);
    OK(fpmc_program_property_text(&model, id, &text));
    CHECK(reads(text, "R{\"time\"}=? [ F s=2 ]"));
    OK(fpmc_program_work(&model, &work));
    CHECK(work > 0 && work < 100);
}

static void test_failed_lookups(void) {
    uint64_t id;

    SPOIL(id);
    FAILS(NOT_FOUND, fpmc_program_parameter_id(&model, PARAMETERS, &id));
    FAILS(NOT_FOUND, fpmc_program_property_id(&model, PROPERTIES, &id));
    FAILS(NOT_FOUND, fpmc_program_property_id(&model, SIZE_MAX, &id));
    FAILS(NOT_FOUND, fpmc_program_find_parameter(&model, "retry", 4, &id));
    FAILS(NOT_FOUND, fpmc_program_find_parameter(&model, "\xFF", 1, &id));
    FAILS(NOT_FOUND, fpmc_program_find_property(&model, NULL, 0, &id));
    FAILS(NULL, fpmc_program_find_parameter(&model, NULL, 1, &id));
    FAILS(NULL, fpmc_program_find_property(&model, NULL, 1, &id));
    FAILS(LENGTH, fpmc_program_find_parameter(&model, "p", SIZE_MAX, &id));
    FAILS(OVERLAP, fpmc_program_find_parameter(&model, (const char *)&id, 1, &id));
    CHECK(untouched(&id, sizeof id));
}

/* Every misuse of a function that takes a program, then the given arguments, then one output.
 * Each of those arguments ends in a comma, so `__VA_ARGS__(output)` is all of them and then `(output)`. */
#define MISUSE(type, function, ...)                                                           \
    do {                                                                                      \
        type output[2];                                                                       \
        fpmc_program garbage;                                                                 \
        SPOIL(output);                                                                        \
        SPOIL(garbage);                                                                       \
        FAILS(NULL, function(NULL, __VA_ARGS__(output)));                                     \
        FAILS(NOT_LOADED, function(&blank, __VA_ARGS__(output)));                             \
        FAILS(NOT_LOADED, function(&garbage, __VA_ARGS__(output)));                           \
        FAILS(ALIGNMENT, function(ASKEW(fpmc_program, &model), __VA_ARGS__(output)));         \
        FAILS(NULL, function(&model, __VA_ARGS__((type *)NULL)));                             \
        FAILS(ALIGNMENT, function(&model, __VA_ARGS__(ASKEW(type, output))));                 \
        FAILS(OVERLAP, function(&model, __VA_ARGS__((type *)(void *)&model)));                \
        FAILS(OVERLAP, function(&model, __VA_ARGS__((type *)(void *)(bytes + 7))));           \
        CHECK(untouched(output, sizeof output));                                              \
        OK(function(&model, __VA_ARGS__(output)));                                            \
        CHECK(!untouched(output, sizeof *output) && untouched(output + 1, sizeof *output));   \
    } while (0)

/* The same, and ids of another program, of another kind, and of nothing. */
#define MISUSE_ID(type, function, id, other_kind)                                             \
    do {                                                                                      \
        type result;                                                                          \
        MISUSE(type, function, id, );                                                         \
        SPOIL(result);                                                                        \
        FAILS(FOREIGN_ID, function(&other, id, &result));                                     \
        FAILS(FOREIGN_ID, function(&model, other_kind, &result));                             \
        FAILS(FOREIGN_ID, function(&model, 0, &result));                                      \
        FAILS(FOREIGN_ID, function(&model, id + 100, &result));                               \
        CHECK(untouched(&result, sizeof result));                                             \
    } while (0)

static void test_misused_queries(void) {
    const fpmc_fault fault = {FPMC_RULE_SUM, 0, {0, 0, 0}};
    MISUSE(uint64_t, fpmc_program_work, );
    MISUSE(size_t, fpmc_program_workspace_size_f32, );
    MISUSE(size_t, fpmc_program_workspace_size_f64, );
    MISUSE(size_t, fpmc_program_parameter_count, );
    MISUSE(size_t, fpmc_program_property_count, );
    MISUSE(uint64_t, fpmc_program_parameter_id, 0, );
    MISUSE(uint64_t, fpmc_program_property_id, 0, );
    MISUSE(uint64_t, fpmc_program_find_parameter, "p", 1, );
    MISUSE(uint64_t, fpmc_program_find_property, "quick", 5, );
    MISUSE(size_t, fpmc_program_explain_size, &fault, );
    MISUSE_ID(size_t, fpmc_program_parameter_index, retry, delivered);
    MISUSE_ID(fpmc_text, fpmc_program_parameter_name, retry, delivered);
    MISUSE_ID(float, fpmc_program_parameter_start_f32, retry, delivered);
    MISUSE_ID(double, fpmc_program_parameter_start_f64, retry, delivered);
    MISUSE_ID(size_t, fpmc_program_property_index, delivered, retry);
    MISUSE_ID(fpmc_text, fpmc_program_property_name, delivered, retry);
    MISUSE_ID(fpmc_text, fpmc_program_property_text, delivered, retry);
    MISUSE_ID(uint32_t, fpmc_program_property_flags, delivered, retry);
}

#define REAL float
#define IN(name) name##_f32
#define TOLERANCE 1e-6
#include "evaluation.h"
#include "batch.h"
#undef REAL
#undef IN
#undef TOLERANCE

#define REAL double
#define IN(name) name##_f64
#define TOLERANCE 1e-14
#include "evaluation.h"
#include "batch.h"

static void test_other_properties(void) {
    const float narrow_point = 0.875f;
    const double point = 0.875;
    double workspace[512];
    fpmc_outcome_f32 narrow[2];
    fpmc_outcome_f64 wide[2];
    bool satisfied = false;
    uint64_t id = 0;
    uint32_t flags = 0;

    SPOIL(narrow);
    FAILS(PRECISION,
          fpmc_program_evaluate_f32(&other, &narrow_point, 1, workspace, sizeof workspace, narrow, 2, &satisfied,
                                    NULL));
    CHECK(untouched(narrow, sizeof narrow));
    OK(fpmc_program_evaluate_f64(&other, &point, 1, workspace, sizeof workspace, wide, 2, &satisfied, NULL));
    CHECK(satisfied && fabs(wide[0].value - 14.0 / 15) < 1e-12);
    CHECK(wide[1].value == 1 && wide[1].verdict == FPMC_VERDICT_SATISFIED);
    OK(fpmc_program_property_id(&other, 1, &id));
    OK(fpmc_program_property_flags(&other, id, &flags));
    CHECK(flags == (FPMC_PROPERTY_HAS_VERDICT | FPMC_PROPERTY_REQUIREMENT | FPMC_PROPERTY_BOOLEAN));
}

static void test_messages(void) {
    static const char expected[] = "a probability is outside [0,1] at line 11 of the model: check p, retry";
    fpmc_fault fault = {FPMC_RULE_PROBABILITY, 11, {p, retry, 0}};
    char message[sizeof expected + 1];
    size_t size = 0;

    OK(fpmc_program_explain_size(&model, &fault, &size));
    CHECK(size == sizeof expected);
    SPOIL(message);
    FAILS(TOO_SMALL, fpmc_program_explain(&model, &fault, message, size - 1));
    FAILS(TOO_SMALL, fpmc_program_explain(&model, &fault, NULL, 0));
    FAILS(LENGTH, fpmc_program_explain(&model, &fault, message, SIZE_MAX));
    FAILS(NULL, fpmc_program_explain(NULL, &fault, message, size));
    FAILS(NULL, fpmc_program_explain(&model, NULL, message, size));
    FAILS(NULL, fpmc_program_explain(&model, &fault, NULL, size));
    FAILS(NULL, fpmc_program_explain_size(&model, NULL, &size));
    FAILS(NOT_LOADED, fpmc_program_explain(&blank, &fault, message, size));
    FAILS(ALIGNMENT, fpmc_program_explain(&model, ASKEW(fpmc_fault, &fault), message, size));
    FAILS(OVERLAP, fpmc_program_explain(&model, &fault, (char *)&fault, sizeof fault));
    FAILS(OVERLAP, fpmc_program_explain(&model, &fault, (char *)bytes, size));
    FAILS(FOREIGN_ID, fpmc_program_explain(&other, &fault, message, size));
    fault.rule = 999;
    FAILS(ARGUMENT, fpmc_program_explain(&model, &fault, message, size));
    CHECK(untouched(message, sizeof message));
    fault.rule = FPMC_RULE_PROBABILITY;
    OK(fpmc_program_explain(&model, &fault, message, size));
    CHECK(memcmp(message, expected, sizeof expected) == 0 && untouched(message + size, 1));
}

/* Compiled clients have these built in. */
static void test_constants(void) {
    static const struct {
        fpmc_result result;
        uint32_t number;
    } released[] = {
        {FPMC_OK, 0},
        {FPMC_ERROR_NULL, 1},
        {FPMC_ERROR_ALIGNMENT, 2},
        {FPMC_ERROR_OVERLAP, 3},
        {FPMC_ERROR_LENGTH, 4},
        {FPMC_ERROR_TOO_SMALL, 5},
        {FPMC_ERROR_NOT_LOADED, 6},
        {FPMC_ERROR_FOREIGN_ID, 7},
        {FPMC_ERROR_NOT_FOUND, 8},
        {FPMC_ERROR_ARGUMENT, 9},
        {FPMC_ERROR_NOT_STARTED, 10},
        {FPMC_ERROR_NO_RESULT, 11},
        {FPMC_ERROR_FULL, 12},
        {FPMC_ERROR_NOT_A_PROGRAM, 20},
        {FPMC_ERROR_VERSION, 21},
        {FPMC_ERROR_CHECKSUM, 22},
        {FPMC_ERROR_MALFORMED, 23},
        {FPMC_ERROR_TOO_LARGE, 24},
        {FPMC_ERROR_INVALID_POINT, 40},
        {FPMC_ERROR_PRECISION, 41},
        {FPMC_ERROR_OBSERVATION, 42},
    };
    char version[32];

    for (size_t i = 0; i < sizeof released / sizeof *released; i++) {
        CHECK(released[i].result == released[i].number);
        CHECK(strcmp(fpmc_result_text(released[i].result), fpmc_result_text(UINT32_MAX)) != 0);
    }
    CHECK(strcmp(fpmc_result_text(UINT32_MAX), "unknown result") == 0);
    CHECK(sizeof(fpmc_program) == (sizeof(void *) == 8 ? 512 : 320));
    CHECK(sizeof(fpmc_result) == 4 && sizeof(fpmc_outcome_f32) == 16 && sizeof(fpmc_fault) == 32);
    snprintf(version, sizeof version, "%d.%d.%d", FPMC_VERSION_MAJOR, FPMC_VERSION_MINOR, FPMC_VERSION_PATCH);
    CHECK(strcmp(fpmc_version(), FPMC_VERSION) == 0 && strncmp(FPMC_VERSION, version, strlen(version)) == 0);
}

int main(int argc, char **argv) {
    static uint64_t storage[512];
    static uint8_t other_bytes[65536];
    if (argc != 3) {
        fputs("usage: client MODEL.fpmc OTHER.fpmc\n", stderr);
        return EXIT_FAILURE;
    }
    /* The program lies at an odd address, so `bytes + 7` is aligned for anything. */
    bytes = ASKEW(uint8_t, storage);
    byte_count = read_file(argv[1], bytes, sizeof storage - 1);
    OK(fpmc_program_load(&model, bytes, byte_count));
    OK(fpmc_program_load(&other, other_bytes, read_file(argv[2], other_bytes, sizeof other_bytes)));
    OK(fpmc_program_find_parameter(&model, "p", 1, &p));
    OK(fpmc_program_find_parameter(&model, "retry", 5, &retry));
    OK(fpmc_program_find_parameter(&model, "delay", 5, &delay));
    OK(fpmc_program_find_property(&model, "delivered", 9, &delivered));

    test_loading();
    test_parameters();
    test_properties();
    test_failed_lookups();
    test_misused_queries();
    IN_BOTH_PRECISIONS(test_misused_evaluation);
    IN_BOTH_PRECISIONS(test_invalid_points);
    IN_BOTH_PRECISIONS(test_evaluation);
    IN_BOTH_PRECISIONS(test_misused_batches);
    IN_BOTH_PRECISIONS(test_batches);
    test_other_properties();
    test_messages();
    test_constants();
    return summarise(argv[0]);
}
