/* Time bounds. A call finds the expected values of some columns in a continuous-time chain: after one unit of time, or
 * on average until then. Every state is given the same rate of jumps, and spends its surplus on staying put. The jumps
 * are then taken one at a time, or the matrix for a short time is squared, whichever is less work. */

/* A call needs about @room_bytes@ bytes. They are on the stack if this macro is empty. If it is `static`, only one
 * evaluation may run at a time. */
#ifndef @NAME@_STORAGE
#define @NAME@_STORAGE@storage@
#endif

typedef @word@ @name@_word;

typedef struct {
    uint32_t states, edges, inputs, wanted, columns;
    /* The cap on work, in passes over the edges. */
    uint32_t passes;
    /* This many columns are read at the end. The rest are averaged. */
    uint32_t finals;
    const @name@_number *slots;
    const @name@_word *input_slots, *wanted_states;
    /* For each state a count, and then for that many edges an input and a target. */
    const @name@_word *rows;
    /* For each column and state, an input. */
    const @name@_word *elements;
    /* For each result, whether it is above 0. */
    const unsigned char *is_positive;
    /* The expected number of jumps, and its whole part as far as that fits. */
    @name@_number rate;
    uint32_t expected_jumps;
    /* The short time is 2^-levels, and its series allows for `terms` jumps. */
    uint32_t levels, terms;
} @name@_chain;

typedef enum { @name@_SOLVED, @name@_CAPPED, @name@_TOO_SMALL } @name@_outcome;

#define @NAME@_EPSILON @name@_two_to(1 - @digits@)
/* A @real@ counts exactly up to here. */
#define @NAME@_MOST_JUMPS (@single@ ? UINT32_C(1) << 24 : UINT32_MAX - 2)
#define @NAME@_MOST_TERMS 128u

static @name@_number @name@_input(const @name@_chain *chain, uint32_t index) {
    return chain->slots[chain->input_slots[index]];
}

static @name@_number @name@_counted(uint32_t count) { return @name@_scaled((@real@)count, 0); }

static @name@_number @name@_greater(@name@_number a, @name@_number b) { return @name@_order(a, b) < 0 ? b : a; }

static @name@_number @name@_greatest_element(const @name@_chain *chain, uint32_t column) {
    const @name@_word *const elements = chain->elements + column * chain->states;
    @name@_number greatest = @name@_counted(0);
    for (uint32_t state = 0; state < chain->states; state++) {
        greatest = @name@_greater(greatest, @name@_input(chain, elements[state]));
    }
    return greatest;
}

/* Marks the states from which a path leads to an element of `column` that is above 0. */
static void @name@_find_support(const @name@_chain *chain, uint32_t column, unsigned char *is_marked) {
    const @name@_word *const elements = chain->elements + column * chain->states;
    for (uint32_t state = 0; state < chain->states; state++) {
        is_marked[state] = @name@_input(chain, elements[state]).mantissa != 0;
    }
    for (int has_grown = 1; has_grown;) {
        const @name@_word *next = chain->rows;
        has_grown = 0;
        for (uint32_t state = 0; state < chain->states; state++) {
            for (uint32_t left = *next++; left > 0; left--, next += 2) {
                if (is_marked[state] || !is_marked[next[1]] || @name@_input(chain, next[0]).mantissa == 0) continue;
                is_marked[state] = 1;
                has_grown = 1;
            }
        }
    }
}

/* The common rate is a little above that of the fastest state, so that every state may stay put. */
static void @name@_find_rate(@name@_chain *chain) {
    const @name@_word *next = chain->rows;
    @name@_number fastest = @name@_counted(1);
    for (uint32_t state = 0; state < chain->states; state++) {
        @name@_number rate = @name@_counted(0);
        for (uint32_t left = *next++; left > 0; left--, next += 2) rate = @name@_sum(rate, @name@_input(chain, next[0]));
        fastest = @name@_greater(fastest, rate);
    }
    chain->rate = @name@_product(fastest, @name@_scaled(65, -6));
    chain->expected_jumps = chain->rate.exponent < 32 ? (uint32_t)@name@_rounded(chain->rate) : UINT32_MAX;
}

/* With `reach` as the rate plus the states, each entry of the squared matrix has a relative error of at most
 * reach * (reach / 2^levels)^terms / (terms + 1)!. */
static void @name@_find_schedule(@name@_chain *chain) {
    const @name@_number reach = @name@_sum(chain->rate, @name@_counted(chain->states + 1));
    const @name@_number ratio = @name@_scaled(reach.mantissa, -2);
    @name@_number error = reach;
    chain->levels = (uint32_t)reach.exponent + 2;
    chain->terms = 0;
    while (@name@_rounded(error) > @NAME@_EPSILON && chain->terms < @NAME@_MOST_TERMS) {
        chain->terms++;
        error = @name@_quotient(@name@_product(error, ratio), @name@_counted(chain->terms + 1));
    }
}

/* A chain whose cap pays for fewer than 16 levels has no room for the matrices. */
static int @name@_prefers_squaring(const @name@_chain *chain) {
    const uint64_t states = chain->states;
    if (chain->terms == @NAME@_MOST_TERMS || states + chain->columns > UINT16_MAX) return 0;
    const uint64_t pass = 3 * (uint64_t)chain->edges + 4 * states;
    const uint64_t cap = pass * chain->passes;
    const uint64_t level = states * (states + chain->columns - chain->finals) * (2 * states + 3);
    const uint64_t dense = level * chain->levels;
    const uint64_t sparse = pass * chain->terms * (states + chain->columns);
    if (16 * level > cap || dense + sparse > cap) return 0;
    const uint64_t jumps = ((uint64_t)chain->expected_jumps + 16) * chain->columns;
    return chain->expected_jumps >= @NAME@_MOST_JUMPS || jumps >= chain->passes || jumps * pass > dense / 4 + sparse;
}

/* The methods follow twice, for two kinds of amount. A plain amount is a @real@, and becomes 0 below its floor. */
typedef @real@ @name@_plain_amount;
static inline @real@ @name@_plain_of_real(@real@ a) { return a; }
static inline @real@ @name@_plain_of_number(@name@_number a) { return @name@_rounded(a); }
static inline @name@_number @name@_plain_to_number(@real@ a) { return @name@_scaled(a, 0); }
static inline @real@ @name@_plain_add(@real@ a, @real@ b) { return a + b; }
static inline @real@ @name@_plain_sub(@real@ a, @real@ b) { return a - b; }
static inline @real@ @name@_plain_mul(@real@ a, @real@ b) { return a * b; }
static inline @real@ @name@_plain_div(@real@ a, @real@ b) { return a / b; }
static inline int @name@_plain_less(@real@ a, @real@ b) { return a < b; }
static inline int @name@_plain_is_zero(@real@ a) { return a == 0; }
static inline @real@ @name@_plain_floor(void) { return @name@_two_to(@single@ ? -120 : -500); }
static inline @real@ @name@_plain_trimmed(@real@ a) { return a < @name@_plain_floor() ? 0 : a; }

/* The least result that the floor cannot have changed by more than a rounding error. */
static @real@ @name@_plain_least_result(const @name@_chain *chain) {
    const @real@ states = (@real@)chain->states;
    const @real@ steps = 8 * @NAME@_MOST_TERMS * states * (@name@_rounded(chain->rate) + states);
    return steps * (@name@_plain_floor() / @NAME@_EPSILON);
}

/* An extended amount has its own exponent. That is kept above the least one, at which products stop shrinking. */
typedef @name@_number @name@_extended_amount;
static inline @name@_number @name@_extended_of_real(@real@ a) { return @name@_scaled(a, 0); }
static inline @name@_number @name@_extended_of_number(@name@_number a) { return a; }
static inline @name@_number @name@_extended_to_number(@name@_number a) { return a; }
static inline @name@_number @name@_extended_add(@name@_number a, @name@_number b) { return @name@_sum(a, b); }
static inline @name@_number @name@_extended_sub(@name@_number a, @name@_number b) { return @name@_difference(a, b); }
static inline @name@_number @name@_extended_mul(@name@_number a, @name@_number b) { return @name@_product(a, b); }
static inline @name@_number @name@_extended_div(@name@_number a, @name@_number b) { return @name@_quotient(a, b); }
static inline int @name@_extended_less(@name@_number a, @name@_number b) { return @name@_order(a, b) < 0; }
static inline int @name@_extended_is_zero(@name@_number a) { return a.mantissa == 0; }
static inline @name@_number @name@_extended_floor(void) { return @name@_scaled(1, -@NAME@_FARTHEST / 2); }
static inline @name@_number @name@_extended_trimmed(@name@_number a) {
    const int32_t least = -@NAME@_FARTHEST / 2 * 3;
    return a.exponent < least ? @name@_scaled(a.mantissa, least) : a;
}
static @name@_number @name@_extended_least_result(const @name@_chain *chain) { return (void)chain, @name@_counted(0); }

