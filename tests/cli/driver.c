/* Evaluates an exported `model` at each point on stdin. Prints a line for each: `invalid` and the cause,
 * or each property's value and verdict. */
#include <stdio.h>

#include "model.c"

#define UNWRITTEN 77

int main(void) {
    for (;;) {
        model_real point[MODEL_PARAMETERS], values[MODEL_PROPERTIES];
        signed char verdicts[MODEL_PROPERTIES];
        for (int i = 0; i < MODEL_PARAMETERS; i++) {
            double number;
            if (scanf("%lf", &number) != 1) return i != 0;
            point[i] = (model_real)number;
        }
        for (int i = 0; i < MODEL_PROPERTIES; i++) values[i] = verdicts[i] = UNWRITTEN;
        const int failure = model_evaluate(point, values, verdicts);
        if (failure) printf("invalid %s", model_failure(failure));
        for (int i = 0; i < MODEL_PROPERTIES; i++) {
            if (!failure) {
                printf("%.17g %d ", (double)values[i], verdicts[i]);
            } else if (values[i] != UNWRITTEN || verdicts[i] != UNWRITTEN) {
                fputs("an invalid point wrote a result\n", stderr);
                return 1;
            }
        }
        putchar('\n');
    }
}
