/* Checks the FX workflow's requirements as its services degrade. Usage: fx PROGRAM.fpmc
 * All memory is static, as it would be in firmware. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fpmc.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* What a monitor reports on a good day. */
static const struct service {
    const char *name;
    float ok, retry, time, cost;
} SERVICES[] = {
    {"watch_primary", 0.98f, 0.5f, 20, 0.2f},     {"watch_backup", 0.95f, 0.3f, 35, 0.1f},
    {"technical_primary", 0.97f, 0.5f, 60, 1.5f}, {"technical_backup", 0.94f, 0.3f, 90, 1},
    {"fundamental_primary", 0.96f, 0.5f, 150, 4}, {"fundamental_backup", 0.93f, 0.3f, 220, 2.5f},
    {"alarm_primary", 0.99f, 0.8f, 10, 0.1f},     {"alarm_backup", 0.97f, 0.5f, 25, 0.1f},
    {"order_primary", 0.99f, 0.4f, 45, 3},        {"order_backup", 0.97f, 0.2f, 80, 4.5f},
    {"notify_primary", 0.98f, 0.7f, 15, 0.1f},    {"notify_backup", 0.95f, 0.5f, 40, 0.3f},
};

static uint8_t bytes[16384];
static fpmc_program program = FPMC_INIT;
static float point[4 + 4 * COUNT(SERVICES)];
static float workspace[512];

static void must(fpmc_result result, const char *subject) {
    if (result != FPMC_OK) {
        fprintf(stderr, "%s: %s\n", subject, fpmc_result_text(result));
        exit(EXIT_FAILURE);
    }
}

static void load(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    must(size < sizeof bytes ? fpmc_program_load(&program, bytes, size) : FPMC_ERROR_TOO_SMALL, path);
}

/* Sets the parameter named `owner`_`quantity`. A control loop would look its index up only once. */
static void set(const char *owner, const char *quantity, float value) {
    char name[64];
    uint64_t id;
    size_t index;
    snprintf(name, sizeof name, "%s_%s", owner, quantity);
    must(fpmc_program_find_parameter(&program, name, strlen(name), &id), name);
    must(fpmc_program_parameter_index(&program, id, &index), name);
    must(index < COUNT(point) ? FPMC_OK : FPMC_ERROR_LENGTH, name);
    point[index] = value;
}

static void print_outcome(size_t index, const fpmc_outcome_f32 *outcome) {
    uint64_t id;
    fpmc_text name;
    must(fpmc_program_property_id(&program, index, &id), "property");
    must(fpmc_program_property_name(&program, id, &name), "property");
    printf("  %-9.*s %9.4f", (int)name.length, name.data, outcome->value);
    if (outcome->verdict != FPMC_VERDICT_NONE) {
        const char *verdict = outcome->verdict == FPMC_VERDICT_SATISFIED ? "satisfied" : "VIOLATED";
        printf("  %-9s  threshold %g, margin %+.4f", verdict, outcome->threshold, outcome->margin);
    }
    putchar('\n');
}

enum finding { SATISFIED, VIOLATED, INVALID };

static enum finding check(const char *title) {
    fpmc_outcome_f32 outcomes[4];
    fpmc_fault fault;
    bool satisfied;
    printf("%s\n", title);
    fpmc_result result = fpmc_program_evaluate_f32(&program, point, COUNT(point), workspace, sizeof workspace,
                                                   outcomes, COUNT(outcomes), &satisfied, &fault);
    if (result == FPMC_ERROR_INVALID_POINT) {
        char message[256];
        must(fpmc_program_explain(&program, &fault, message, sizeof message), "explain");
        printf("  refused: %s\n", message);
        return INVALID;
    }
    must(result, "evaluate");
    for (size_t i = 0; i < COUNT(outcomes); i++) {
        print_outcome(i, &outcomes[i]);
    }
    return satisfied ? SATISFIED : VIOLATED;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: fx PROGRAM.fpmc\n", stderr);
        return EXIT_FAILURE;
    }
    load(argv[1]);

    set("follows", "charts", 0.6f);
    set("signal", "trade", 0.55f);
    set("signal", "alarm", 0.05f);
    set("outlook", "trade", 0.4f);
    for (const struct service *service = SERVICES; service < SERVICES + COUNT(SERVICES); service++) {
        set(service->name, "ok", service->ok);
        set(service->name, "retry", service->retry);
        set(service->name, "time", service->time);
        set(service->name, "cost", service->cost);
    }
    bool as_expected = check("Every service is healthy") == SATISFIED;

    set("order_primary", "ok", 0.6f);
    set("order_backup", "ok", 0.7f);
    as_expected &= check("Both order services degrade") == VIOLATED;

    set("order_primary", "ok", 1.2f);
    as_expected &= check("A broken monitor reports a success rate of 1.2") == INVALID;

    if (!as_expected) {
        fputs("an outcome was not the expected one\n", stderr);
    }
    return as_expected ? EXIT_SUCCESS : EXIT_FAILURE;
}
