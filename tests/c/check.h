/* The assertions and helpers that the clients share. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fpmc.h"

/* Tests fill an output with this byte, to see afterwards whether a call wrote to it. */
enum { UNTOUCHED = 0xA5 };

static int checks, failures;

static void check(bool holds, const char *file, int line, const char *text) {
    checks++;
    if (!holds) {
        failures++;
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    }
}

#define CHECK(condition) check(condition, __FILE__, __LINE__, #condition)
#define OK(call) CHECK((call) == FPMC_OK)
/* The call gives FPMC_ERROR_<error>. */
#define FAILS(error, call) CHECK((call) == FPMC_ERROR_##error)
/* Fills an object with UNTOUCHED. */
#define SPOIL(object) memset(&(object), UNTOUCHED, sizeof(object))
/* The pointer, moved by one byte so that it is misaligned. */
#define ASKEW(type, pointer) ((type *)(void *)((char *)(pointer) + 1))
/* The pointer as one of another type, to make two arguments overlap. */
#define AS(type, pointer) ((type *)(void *)(pointer))
/* Runs a test that was compiled once for each precision. */
#define IN_BOTH_PRECISIONS(test) (test##_f32(), test##_f64())

static inline bool near(double value, double expected) { return fabs(value - expected) < 1e-5; }

/* Whether the memory is still as SPOIL left it. */
static inline bool untouched(const void *memory, size_t size) {
    const uint8_t *bytes = (const uint8_t *)memory;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != UNTOUCHED) return false;
    }
    return true;
}

static inline bool reads(fpmc_text text, const char *expected) {
    return text.data && text.length == strlen(expected) && memcmp(text.data, expected, text.length) == 0;
}

/* Reads at most `capacity` bytes of a file, and gives their number. */
static inline size_t read_file(const char *path, uint8_t *buffer, size_t capacity) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    const size_t size = fread(buffer, 1, capacity, file);
    fclose(file);
    return size;
}

/* Prints the totals, and gives the exit status. */
static int summarise(const char *name) {
    printf("%s: %d checks, %d failed\n", name, checks, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
