/* `entry` has an opcode, the slot of the first result, and the operands. */
static @name@_chain @name@_read_chain(const @name@_number *slots, const @name@_word *entry) {
    @name@_chain chain;
    chain.states = entry[2];
    chain.edges = entry[3];
    chain.inputs = entry[4];
    chain.wanted = entry[5];
    chain.columns = entry[6];
    chain.passes = entry[7];
    chain.finals = entry[8];
    chain.slots = slots;
    chain.input_slots = entry + 10;
    chain.wanted_states = chain.input_slots + chain.inputs;
    chain.rows = chain.wanted_states + chain.wanted;
    chain.elements = chain.rows + chain.states + 2 * chain.edges;
    chain.is_positive = 0;
    chain.rate = @name@_counted(0);
    chain.expected_jumps = chain.levels = chain.terms = 0;
    return chain;
}

/* Writes the values and then three statuses, of which the first is 0 if the work has reached its cap. The values are
 * then NaN, as they are if an input is not valid. Gives what follows the operands. */
static const @name@_word *@name@_transient(@name@_number *slots, const @name@_word *entry) {
    @NAME@_STORAGE union {
        @name@_plain_amount plain[@room_amounts@];
        @name@_extended_amount extended[@room_amounts@];
    } room;
    @NAME@_STORAGE unsigned char is_marked[@room_states@], is_positive[@room_values@];
    @NAME@_STORAGE @name@_number values[@room_values@];
    @name@_chain chain = @name@_read_chain(slots, entry);
    @name@_outcome outcome = @name@_SOLVED;
    int is_valid = 1;
    for (uint32_t i = 0; i < chain.inputs; i++) {
        if (!@name@_is_non_negative(@name@_input(&chain, i).mantissa)) is_valid = 0;
    }
    if (is_valid) {
        for (uint32_t column = 0; column < chain.columns; column++) {
            @name@_find_support(&chain, column, is_marked);
            for (uint32_t i = 0; i < chain.wanted; i++) {
                is_positive[column * chain.wanted + i] = is_marked[chain.wanted_states[i]];
            }
        }
        chain.is_positive = is_positive;
        @name@_find_rate(&chain);
        @name@_find_schedule(&chain);
        outcome = chain.rate.exponent < @bias@ / 2 ? @name@_plain_solve(&chain, room.plain, values) : @name@_TOO_SMALL;
        if (outcome == @name@_TOO_SMALL) outcome = @name@_extended_solve(&chain, room.extended, values);
    }

    const uint32_t count = chain.columns * chain.wanted;
    @name@_number *const results = slots + entry[1];
    const int has_values = is_valid && outcome == @name@_SOLVED;
    for (uint32_t i = 0; i < count; i++) results[i] = has_values ? values[i] : @name@_scaled(NAN, 0);
    results[count] = @name@_counted(outcome == @name@_SOLVED);
    results[count + 1] = @name@_counted(1);
    results[count + 2] = @name@_counted(0);
    return chain.elements + chain.columns * chain.states;
}

/* The same for a variant, which wants `count` results as @real@s. It sets `*e` if one is out of range. The methods
 * account for their own underflows, so the flags that they raise are cleared. It stays out of line, so that none of the
 * variant's own arithmetic can come between the test of the flags and that. */
#ifdef __GNUC__
__attribute__((noinline, unused))
#endif
static void @name@_transient_in_range(int *e, @name@_number *slots, const @name@_word *entry, @real@ *results,
        uint32_t count) {
    if (@NAME@_HAS_ESCAPED(e)) {
        @name@_plain_clear(results, count);
        return;
    }
    @name@_transient(slots, entry);
    for (uint32_t i = 0; i < count; i++) {
        results[i] = @name@_rounded(slots[i]);
        if (slots[i].mantissa != 0 && !isnan(slots[i].mantissa) && !@name@_is_normal(results[i])) *e = 1;
    }
#if @NAME@_FPU_FLAGS
    __asm__ volatile("" : : : "memory");
    @name@_set_flags(0);
#endif
}

