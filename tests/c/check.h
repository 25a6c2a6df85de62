/* What the clients test with. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fpmc.h"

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
#define FAILS(error, call) CHECK((call) == FPMC_ERROR_##error)
#define SPOIL(object) memset(&(object), UNTOUCHED, sizeof(object))
#define ASKEW(type, pointer) ((type *)(void *)((char *)(pointer) + 1))
#define AS(type, pointer) ((type *)(void *)(pointer))

static inline bool near(double value, double expected) { return fabs(value - expected) < 1e-5; }

static inline bool untouched(const void *memory, size_t size) {
    const uint8_t *byte = (const uint8_t *)memory;
    while (size > 0 && byte[size - 1] == UNTOUCHED) size--;
    return size == 0;
}

static inline bool reads(fpmc_text text, const char *expected) {
    return text.data && text.length == strlen(expected) && memcmp(text.data, expected, text.length) == 0;
}

static int summarise(const char *name) {
    printf("%s: %d checks, %d failed\n", name, checks, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
