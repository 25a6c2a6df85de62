/* Evaluates exported programs. `programs.h` holds their code, and PROGRAMS, which applies a macro to each name.
 *
 * A line of stdin has a program's name, a configuration and a point. A line of stdout has `!` and the cause of a
 * failure, or each property's value and verdict. Numbers travel as the bits of a double, in hexadecimal. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "programs.h"

#define MOST 8

static double read_number(void) {
    unsigned long long bits;
    double number;
    if (scanf("%llx", &bits) != 1) exit(1);
    memcpy(&number, &bits, sizeof number);
    return number;
}

static void write_result(double value, int verdict) {
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    printf("%llx %d ", bits, verdict);
}

#define SERVE(name, NAME)                                                                   \
    if (strcmp(program, #name) == 0) {                                                      \
        name##_real point[MOST] = {0}, values[MOST];                                        \
        signed char verdicts[MOST];                                                         \
        for (int i = 0; i < NAME##_PARAMETERS; i++) point[i] = (name##_real)read_number();  \
        const int failure = name##_evaluate_in(configuration, point, values, verdicts);     \
        if (failure) printf("!%s", name##_failure(failure));                                \
        for (int i = 0; !failure && i < NAME##_PROPERTIES; i++) write_result(values[i], verdicts[i]); \
    }

int main(void) {
    char program[32];
    unsigned configuration;
    while (scanf("%31s %u", program, &configuration) == 2) {
        PROGRAMS(SERVE)
        putchar('\n');
    }
    return 0;
}
