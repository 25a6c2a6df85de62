static inline $amount $count(uint32_t count) { return $of_real((@real@)count); }

static void $clear($amount *amounts, uint32_t length) {
    for (uint32_t i = 0; i < length; i++) amounts[i] = $count(0);
}

/* `sum + change`. A float cannot afford the rounding of thousands of these, so `carry` keeps that for the next. */
static inline $amount $plus($amount sum, $amount change, $amount *carry) {
    if (!@single@) return $add(sum, change);
    const $amount owed = $add(change, *carry);
    const $amount result = $add(sum, owed);
    *carry = $sub(owed, $sub(result, sum));
    return result;
}

/* Writes the expected value of `before` after one jump from each state. `shares` has each input over the common rate.
 * It adds up differences, so the chance of staying put is never rounded. */
static void $jump(const @name@_chain *chain, const $amount *shares, const $amount *before, $amount *restrict after,
        $amount *restrict carries) {
    const @name@_word *next = chain->rows;
    for (uint32_t state = 0; state < chain->states; state++) {
        const $amount from = before[state];
        $amount change = $count(0);
        for (uint32_t left = *next++; left > 0; left--, next += 2) {
            change = $add(change, $mul(shares[next[0]], $sub(before[next[1]], from)));
        }
        after[state] = $trimmed($plus(from, change, &carries[state]));
    }
}

/* A column on its way through the jumps. */
typedef struct {
    const @name@_chain *chain;
    const $amount *shares;
    const unsigned char *is_positive;
    int is_averaged;
    uint32_t jumps;
    $amount rate;
    /* For each state, the expected value of the column after `jumps` jumps. */
    $amount *values, *spare, *carries;
    /* For each wanted state, the sum of its values before the last jump. */
    $amount *totals, *total_carries;
    $amount *results, *result_carries;
} $walk;

static void $advance($walk *walk) {
    const @name@_chain *const chain = walk->chain;
    $amount *const before = walk->values;
    for (uint32_t i = 0; walk->is_averaged && i < chain->wanted; i++) {
        walk->totals[i] = $plus(walk->totals[i], before[chain->wanted_states[i]], &walk->total_carries[i]);
    }
    $jump(chain, walk->shares, before, walk->spare, walk->carries);
    walk->values = walk->spare;
    walk->spare = before;
    walk->jumps++;
}

/* The result at a wanted state if there is no further jump. In an average, each jump has its share of the time. */
static $amount $so_far(const $walk *walk, uint32_t i) {
    return walk->is_averaged ? $div(walk->totals[i], walk->rate) : walk->values[walk->chain->wanted_states[i]];
}

static $amount $greatest_value(const $walk *walk) {
    $amount greatest = $count(0);
    for (uint32_t state = 0; state < walk->chain->states; state++) {
        if ($less(greatest, walk->values[state])) greatest = walk->values[state];
    }
    return greatest;
}

/* If no further jump can change the results, writes them and says so. That is so if all states agree on one value, or
 * if what an average has still to gain is negligible. */
static int $extrapolate(const $walk *walk) {
    const @name@_chain *const chain = walk->chain;
    const $amount tolerance = $of_real((@real@)(@single@ ? 1e-5 : 1e-12));
    const $amount common = walk->values[0], margin = $mul(tolerance, common), greatest = $greatest_value(walk);
    int has_agreed = !$less(margin, $sub(greatest, common));
    for (uint32_t state = 0; state < chain->states; state++) {
        if ($less(margin, $sub(common, walk->values[state]))) has_agreed = 0;
    }
    int has_died_out = walk->is_averaged;
    for (uint32_t i = 0; i < chain->wanted; i++) {
        if ($less($mul(tolerance, $so_far(walk, i)), greatest)) has_died_out = 0;
    }
    if (!has_agreed && !has_died_out) return 0;
    const $amount time_left = $sub($count(1), $div($count(walk->jumps), walk->rate));
    const $amount to_come = walk->is_averaged && has_agreed ? $mul(common, time_left) : $count(0);
    for (uint32_t i = 0; i < chain->wanted; i++) walk->results[i] = $add($so_far(walk, i), to_come);
    return 1;
}

/* Whether `weight`, which is that of the next jump, and all later weights could change no result. */
static int $is_tail_negligible(const $walk *walk, $amount weight, $amount total_weight) {
    const $amount epsilon = $of_real(@NAME@_EPSILON), later = $count(walk->jumps + 2);
    if (!$less(walk->rate, later)) return 0;
    const $amount tail = $div($mul(weight, later), $sub(later, walk->rate));
    if ($less($mul(total_weight, epsilon), tail)) return 0;
    if ($less(tail, $floor())) return 1;
    /* An average grows with each jump, by a share of a value, and every value is below 2. */
    const $amount most = walk->is_averaged ? $div($add(later, later), walk->rate) : $greatest_value(walk);
    for (uint32_t i = 0; i < walk->chain->wanted; i++) {
        if (walk->is_positive[i] && $less($mul(walk->results[i], epsilon), $mul(tail, most))) return 0;
    }
    return 1;
}

/* Weighs the results for each number of jumps by its Poisson probability, in at most `passes` jumps. */
static @name@_outcome $take_jumps($walk *walk, uint32_t passes) {
    const @name@_chain *const chain = walk->chain;
    const uint32_t most_jumps = passes < @NAME@_MOST_JUMPS ? passes : @NAME@_MOST_JUMPS;
    const int is_within_reach = chain->expected_jumps < most_jumps;
    /* The likeliest number of jumps has the weight 1, and the sum starts where the weights pass the floor. A chain that
     * is out of reach gets a part of the cap to settle in. */
    uint32_t first = is_within_reach ? chain->expected_jumps : passes / 16;
    $amount weight = $count(1);
    for (; is_within_reach && first > 0 && $less($floor(), weight); first--) {
        weight = $div($mul(weight, $count(first)), walk->rate);
    }
    while (walk->jumps < first && walk->jumps < most_jumps) {
        $advance(walk);
        /* From this rate on, the first half of the expected jumps has no weight. */
        const int may_settle = chain->expected_jumps >= 8192 && walk->jumps < chain->expected_jumps / 2;
        if (may_settle && walk->jumps % 64 == 0 && $extrapolate(walk)) return @name@_SOLVED;
    }
    if (!is_within_reach) return @name@_CAPPED;

    $amount total_weight = $count(0), carry = $count(0);
    for (;;) {
        for (uint32_t i = 0; i < chain->wanted; i++) {
            walk->results[i] = $plus(walk->results[i], $mul(weight, $so_far(walk, i)), &walk->result_carries[i]);
        }
        total_weight = $plus(total_weight, weight, &carry);
        weight = $div($mul(weight, walk->rate), $count(walk->jumps + 1));
        if ($is_tail_negligible(walk, weight, total_weight)) break;
        if (walk->jumps == most_jumps) return @name@_CAPPED;
        $advance(walk);
    }
    for (uint32_t i = 0; i < chain->wanted; i++) walk->results[i] = $div(walk->results[i], total_weight);
    return @name@_SOLVED;
}

/* The columns share the cap. They are overwritten. */
static @name@_outcome $by_jumps(const @name@_chain *chain, const $amount *shares, $amount *columns, $amount *results,
        $amount *room) {
    uint32_t passes = chain->passes;
    for (uint32_t column = 0; column < chain->columns; column++) {
        $walk walk;
        walk.chain = chain;
        walk.shares = shares;
        walk.is_positive = chain->is_positive + column * chain->wanted;
        walk.is_averaged = column >= chain->finals;
        walk.jumps = 0;
        walk.rate = $of_number(chain->rate);
        walk.values = columns + column * chain->states;
        walk.spare = room;
        walk.carries = walk.spare + chain->states;
        walk.totals = walk.carries + chain->states;
        walk.total_carries = walk.totals + chain->wanted;
        walk.result_carries = walk.total_carries + chain->wanted;
        walk.results = results + column * chain->wanted;
        $clear(room, 2 * chain->states + 3 * chain->wanted);
        $clear(walk.results, chain->wanted);
        if ($take_jumps(&walk, passes) == @name@_CAPPED) return @name@_CAPPED;
        passes -= walk.jumps;
    }
    return @name@_SOLVED;
}

/* Writes to `sum` the expected `values` at the end of the short time, or on average over it, by Horner's rule. The term
 * for j jumps has the weight rate^j / j!. In an average it has the sum of all later weights, over the rate. */
static void $short_time(const @name@_chain *chain, const $amount *shares, const $amount *values, uint32_t is_averaged,
        $amount *sum, $amount *room) {
    const $amount rate = $of_number(@name@_scaled(chain->rate.mantissa, chain->rate.exponent - (int32_t)chain->levels));
    const $amount one = $count(1);
    $amount *const after_a_jump = room, *const carries = room + chain->states;
    $amount later = one;
    for (uint32_t state = 0; state < chain->states; state++) sum[state] = values[state];
    for (uint32_t jumps = chain->terms; jumps > 0; jumps--) {
        const $amount ratio = $div(rate, $count(jumps + is_averaged));
        later = $add(one, $mul(ratio, later));
        const $amount own_weight = is_averaged ? later : one;
        $clear(carries, chain->states);
        $jump(chain, shares, sum, after_a_jump, carries);
        for (uint32_t state = 0; state < chain->states; state++) {
            sum[state] = $add($mul(values[state], own_weight), $mul(after_a_jump[state], ratio));
        }
    }
    const $amount total_weight = is_averaged ? $add(one, $mul(rate, later)) : later;
    for (uint32_t state = 0; state < chain->states; state++) sum[state] = $trimmed($div(sum[state], total_weight));
}

/* A matrix has a column for each state, with the probability of ending there, and then one for each average. This writes
 * the matrix for twice the time. Each row is divided by its sum, so that rounding errors do not double too. */
static void $square(uint32_t states, uint32_t width, const $amount *matrix, $amount *restrict square,
        $amount *restrict sums) {
    $clear(square, states * width);
    $clear(sums, states);
    for (uint32_t column = 0; column < width; column++) {
        const $amount *const own = matrix + column * states;
        $amount *const product = square + column * states;
        for (uint32_t via = 0; via < states; via++) {
            const $amount *const to_via = matrix + via * states;
            if ($is_zero(own[via])) continue;
            for (uint32_t row = 0; row < states; row++) product[row] = $add(product[row], $mul(to_via[row], own[via]));
        }
        for (uint32_t row = 0; row < states; row++) {
            if (column < states) sums[row] = $add(sums[row], product[row]);
            else product[row] = $div($add(own[row], product[row]), $count(2));
        }
    }
    for (uint32_t column = 0; column < width; column++) {
        $amount *const product = square + column * states;
        for (uint32_t row = 0; row < states; row++) product[row] = $trimmed($div(product[row], sums[row]));
    }
}

static void $by_squaring(const @name@_chain *chain, const $amount *shares, const $amount *columns, $amount *results,
        $amount *room) {
    const uint32_t states = chain->states, width = states + chain->columns - chain->finals;
    $amount *matrix = room + 2 * states, *spare = matrix + states * width;
    for (uint32_t state = 0; state < states; state++) {
        $clear(spare, states);
        spare[state] = $count(1);
        $short_time(chain, shares, spare, 0, matrix + state * states, room);
    }
    for (uint32_t column = chain->finals; column < chain->columns; column++) {
        $short_time(chain, shares, columns + column * states, 1, matrix + (states + column - chain->finals) * states, room);
    }
    for (uint32_t level = 0; level < chain->levels; level++) {
        $amount *const square = spare;
        $square(states, width, matrix, square, room);
        spare = matrix;
        matrix = square;
    }
    for (uint32_t column = 0; column < chain->columns; column++) {
        for (uint32_t i = 0; i < chain->wanted; i++) {
            const $amount *const row = matrix + chain->wanted_states[i];
            $amount result = column < chain->finals ? $count(0) : row[(states + column - chain->finals) * states];
            for (uint32_t state = 0; column < chain->finals && state < states; state++) {
                result = $add(result, $mul(row[state * states], columns[column * states + state]));
            }
            results[column * chain->wanted + i] = result;
        }
    }
}

/* Each column is scaled by a power of two, so that its greatest element is in [1,2). */
static @name@_outcome $solve(const @name@_chain *chain, $amount *room, @name@_number *numbers) {
    $amount *const shares = room;
    $amount *const columns = shares + chain->inputs;
    $amount *const results = columns + chain->columns * chain->states;
    $amount *const rest = results + chain->columns * chain->wanted;
    for (uint32_t i = 0; i < chain->inputs; i++) {
        shares[i] = $of_number(@name@_quotient(@name@_input(chain, i), chain->rate));
    }
    for (uint32_t column = 0; column < chain->columns; column++) {
        const int32_t scale = @name@_greatest_element(chain, column).exponent;
        for (uint32_t i = column * chain->states; i < (column + 1) * chain->states; i++) {
            const @name@_number element = @name@_input(chain, chain->elements[i]);
            columns[i] = $of_number(@name@_scaled(element.mantissa, element.exponent - scale));
        }
    }
    if (@name@_prefers_squaring(chain)) $by_squaring(chain, shares, columns, results, rest);
    else if ($by_jumps(chain, shares, columns, results, rest) == @name@_CAPPED) return @name@_CAPPED;

    for (uint32_t column = 0; column < chain->columns; column++) {
        const @name@_number greatest = @name@_greatest_element(chain, column);
        for (uint32_t i = column * chain->wanted; i < (column + 1) * chain->wanted; i++) {
            if (chain->is_positive[i] && $less(results[i], $least_result(chain))) return @name@_TOO_SMALL;
            const @name@_number result = $to_number(results[i]);
            numbers[i] = @name@_scaled(result.mantissa, result.exponent + greatest.exponent);
            /* Only rounding can take a mean past the greatest element. */
            if (@name@_order(numbers[i], greatest) > 0) numbers[i] = greatest;
        }
    }
    return @name@_SOLVED;
}

