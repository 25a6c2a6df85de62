/* Gives every function that takes memory a heap block of exactly the stated size, for a sanitizer to watch.
 * Usage: heap PROGRAM.fpmc...
 *
 * All the calls are made with uninitialised blocks, and then again with blocks of other contents. The results go into
 * a digest, which must come out the same each time: no result may depend on what a block held. */
#include <float.h>

#include "check.h"

/* What a new block holds: this, or else a byte throughout. */
enum { UNINITIALISED = -1 };
static int contents;

/* The blocks that `allocate` has given out. */
static void *blocks[512];
static size_t block_count;

static uint64_t digest;
static int successes;

/* The program under test. */
static uint8_t *program_bytes;
static size_t program_size;
static fpmc_program *program;
static size_t parameters, properties;
static uint32_t configuration;

/* The block lasts until `free_blocks`. */
static void *allocate(size_t size) {
    void *block = malloc(size);
    if ((!block && size > 0) || block_count == sizeof blocks / sizeof *blocks) abort();
    if (block && contents != UNINITIALISED) memset(block, contents, size);
    blocks[block_count++] = block;
    return block;
}

#define NEW(type, count) ((type *)allocate((count) * sizeof(type)))

static void free_blocks(void) {
    while (block_count > 0) free(blocks[--block_count]);
}

/* Adds to the digest, as FNV-1a does. */
static void note(uint64_t value) { digest = (digest ^ value) * 0x100000001B3u; }

/* Every NaN counts as the same. */
static void note_number(double value) {
    uint64_t bits = UINT64_MAX;
    if (!isnan(value)) memcpy(&bits, &value, sizeof bits);
    note(bits);
}

/* Notes a result, and says whether the call has written its outputs. */
static bool succeeds(fpmc_result result) {
    note(result);
    CHECK(result == FPMC_OK || result == FPMC_ERROR_INVALID_POINT || result == FPMC_ERROR_PRECISION ||
          result == FPMC_ERROR_NO_RESULT);
    if (result == FPMC_OK) successes++;
    return result == FPMC_OK;
}

/* One of the functions that give a size, such as `fpmc_program_workspace_size_f32`. */
typedef fpmc_result size_function(const fpmc_program *, size_t *);

static size_t stated(size_function *function) {
    size_t size = 0;
    OK(function(program, &size));
    return size;
}

static uint64_t parameter_id(size_t index) {
    uint64_t id = 0;
    OK(fpmc_program_parameter_id(program, index, &id));
    return id;
}

static uint64_t property_id(size_t index) {
    uint64_t id = 0;
    OK(fpmc_program_property_id(program, index, &id));
    return id;
}

static void note_message(const fpmc_fault *fault) {
    size_t size = 0;
    OK(fpmc_program_explain_size(program, fault, &size));
    char *message = NEW(char, size);
    OK(fpmc_program_explain(program, fault, message, size));
    for (size_t i = 0; i < size; i++) note((uint8_t)message[i]);
}

/* A kind of point. All but the usual one differ from it in the first parameter. */
typedef enum { USUAL, ON_THE_EDGE, UNDERFLOWING, NEGATIVE, POINT_KINDS } point_kind;

#define REAL float
#define LEAST_NORMAL FLT_MIN
#define IN(name) name##_f32
#include "heap.h"
#undef REAL
#undef LEAST_NORMAL
#undef IN

#define REAL double
#define LEAST_NORMAL DBL_MIN
#define IN(name) name##_f64
#include "heap.h"

static void load(const uint8_t *file, size_t size) {
    program_size = size;
    program_bytes = NEW(uint8_t, size);
    memcpy(program_bytes, file, size);
    program = NEW(fpmc_program, 1);
    OK(fpmc_program_load(program, program_bytes, size));
    OK(fpmc_program_parameter_count(program, &parameters));
    OK(fpmc_program_property_count(program, &properties));
    OK(fpmc_program_start_configuration(program, &configuration));
}

static uint64_t digest_of_every_call(const uint8_t *file, size_t size, int block_contents) {
    contents = block_contents;
    digest = 0;
    for (int kind = USUAL; kind < POINT_KINDS; kind++) {
        load(file, size);
        call_everything_f32((point_kind)kind);
        call_everything_f64((point_kind)kind);
        free_blocks();
    }
    return digest;
}

int main(int argc, char **argv) {
    static uint8_t file[1 << 20];
    for (int i = 1; i < argc; i++) {
        const size_t size = read_file(argv[i], file, sizeof file);
        const int earlier_failures = failures;
        const uint64_t expected = digest_of_every_call(file, size, UNINITIALISED);
        /* These bytes make zeros and NaNs. */
        CHECK(digest_of_every_call(file, size, 0x00) == expected);
        CHECK(digest_of_every_call(file, size, 0xFF) == expected);
        if (failures > earlier_failures) fprintf(stderr, "with %s\n", argv[i]);
    }
    CHECK(successes > 0);
    return summarise("heap");
}
