@kernels@@variants@/* Sets `*e` or a flag, and returns anything but 0, if something overflows or underflows. */
static inline int @name@_plain(uint32_t configuration, const @name@_real *point, @name@_real *values,
        signed char *verdicts, int *e) {
#if @NAME@_FPU_FLAGS
    /* No arithmetic can then come before the first look at the flags. */
    __asm__ volatile("" : "+r"(point));
#endif
    @dispatch@
}

/* As @name@_evaluate_in, with no overflow and no underflow. */
#ifdef __GNUC__
__attribute__((noinline, cold))
#endif
static int @name@_rescue(uint32_t configuration, const @name@_real *point, @name@_real *values, signed char *verdicts) {
    enum {
@names@        @name@_unused
    };
    /* Each entry is an opcode, a slot to write or a failure to return, and three slots to read. Every
     * table ends in an element that is not used, since C has no empty array. */
    static const @word@ code[] = {
@code@        0};
    static const @name@_number constants[] = {
@constants@        {0, 0}};
    static const struct { uint32_t stride, choices, slot, slots, setting; } knobs[] = {
@knobs@        {1, 1, 0, 0, 0}};
    static const struct { uint32_t first_variant, last_variant, start, end; } sections[] = {
@sections@        {0, 0, 0, 0}};
    static const struct { uint32_t value, bound, excess, flags, is_kept_off_zero; } outputs[] = {
@outputs@        {0, 0, 0, 0, 0}};
    const @name@_number zero = @name@_scaled(0, 0), one = @name@_scaled(1, 0);
    const uint32_t variant = configuration / @variant_size@u;
    @name@_number slots[@slots@];
    if (configuration >= @NAME@_CONFIGURATIONS) return -1;
    for (int i = 0; i < @slots@; i++) {
        slots[i] = i < @NAME@_PARAMETERS ? @name@_scaled(point[i], 0) : zero;
        if (!@name@_is_finite(slots[i].mantissa)) return 2 + i;
    }
    for (uint32_t knob = 0; knobs[knob].slots > 0; knob++) {
        const uint32_t first = knobs[knob].setting + configuration / knobs[knob].stride % knobs[knob].choices * knobs[knob].slots;
        for (uint32_t i = 0; i < knobs[knob].slots; i++) slots[knobs[knob].slot + i] = constants[first + i];
    }
    for (uint32_t section = 0; section < sizeof sections / sizeof *sections; section++) {
        if (variant < sections[section].first_variant || variant > sections[section].last_variant) continue;
        for (const @word@ *next = code + sections[section].start; next < code + sections[section].end;) {
            const @word@ *const entry = next;
@kernel_calls@            next = entry + 5;
            if (entry[0] == @name@_OP_CONSTANT) {
                slots[entry[1]] = constants[entry[2]];
                continue;
            }
            const @name@_number a = slots[entry[2]], b = slots[entry[3]], c = slots[entry[4]];
            @name@_number result = zero;
            switch (entry[0]) {
            case @name@_OP_CHECKNONNEGATIVE: if (@name@_is_non_negative(a.mantissa)) continue; else return (int)entry[1];
            case @name@_OP_CHECKUNIT: if (@name@_is_unit(@name@_off_zero(a))) continue; else return (int)entry[1];
            case @name@_OP_CHECKONE: if (@name@_is_one(@name@_rounded(a))) continue; else return (int)entry[1];
            case @name@_OP_COMPLEMENT: result = @name@_difference(one, a); break;
            case @name@_OP_ADD: result = @name@_sum(a, b); break;
            case @name@_OP_SUB: result = @name@_difference(a, b); break;
            case @name@_OP_MUL: result = @name@_product(a, b); break;
            case @name@_OP_DIV: result = @name@_quotient(a, b); break;
            case @name@_OP_DIVORZERO: result = b.mantissa == 0 ? zero : @name@_quotient(a, b); break;
            case @name@_OP_DIVORONE: result = b.mantissa == 0 ? one : @name@_quotient(a, b); break;
            case @name@_OP_REMAINDER:
                result = @name@_difference(a, b);
                if (@name@_order(@name@_size(result), @name@_product(@name@_scaled(@noise@, 0), @name@_size(c))) < 0) result = zero;
                break;
            case @name@_OP_CAP: result = @name@_order(a, one) > 0 ? one : a; break;
            case @name@_OP_MIN: result = @name@_order(a, b) <= 0 || isnan(a.mantissa) ? a : b; break;
            case @name@_OP_MAX: result = @name@_order(a, b) >= 0 || isnan(a.mantissa) ? a : b; break;
            case @name@_OP_LESS: result = @name@_order(a, b) < 0 ? one : zero; break;
            case @name@_OP_LESSEQUAL: result = @name@_order(a, b) <= 0 ? one : zero; break;
            case @name@_OP_SELECT: result = a.mantissa > 0 ? b : c; break;
#if @calls_the_library@
            case @name@_OP_POW: result = @name@_power(a, b); break;
            case @name@_OP_LOG: result = @name@_logarithm(a); break;
            case @name@_OP_FLOOR: result = a.exponent > 64 ? a : @name@_scaled(floor@f@(@name@_off_zero(a)), 0); break;
            case @name@_OP_POWNEAR: result = @name@_power_near(a, b, c); break;
            case @name@_OP_POWCOMPLEMENT: result = @name@_power_complement(a, b, c); break;
            case @name@_OP_LOGNEAR: result = @name@_logarithm_near(a, b); break;
#endif
            default: return @out_of_range@;
            }
            slots[entry[1]] = result;
        }
    }
    /* The first pass only looks for a failure, after which nothing may have been written. */
    for (int is_writing = 0; is_writing < 2; is_writing++) {
        for (int i = 0; i < @NAME@_PROPERTIES; i++) {
            const uint32_t output = variant * @NAME@_PROPERTIES + (uint32_t)i, flags = outputs[output].flags;
            const @name@_number value = slots[outputs[output].value], bound = slots[outputs[output].bound];
            const @real@ order = flags & @name@_IS_EXCESS ? slots[outputs[output].excess].mantissa : @name@_order(value, bound);
            const int is_defined = !isnan(value.mantissa) && !isnan(bound.mantissa);
            const int is_compared = (flags & (@name@_IS_ABOVE | @name@_IS_EQUAL | @name@_IS_BELOW)) != 0;
            if (!is_defined && (flags & @name@_IS_DECISIVE)) return 1;
            if (!(flags & @name@_IS_EXCESS) && order != 0 && @name@_off_zero(value) == @name@_off_zero(bound)) return @out_of_range@;
            if (!is_writing) continue;
            /* What decides never rounds to 0. What is only reported has no value if it overflows. */
            values[i] = @name@_rounded(value);
            if (outputs[output].is_kept_off_zero) values[i] = @name@_off_zero(value);
            else if (@name@_is_finite(value.mantissa) && !@name@_is_finite(values[i])) values[i] = NAN;
            const uint32_t side = order > 0 ? @name@_IS_ABOVE : order < 0 ? @name@_IS_BELOW : @name@_IS_EQUAL;
            if (verdicts) verdicts[i] = (signed char)(is_compared && is_defined ? (flags & side) != 0 : -1);
        }
    }
    return 0;
}

#if @NAME@_FPU_FLAGS
/* The caller has raised a flag: it is cleared, and put back afterwards. */
__attribute__((noinline, cold))
static int @name@_with_clear_flags(uint32_t configuration, const @name@_real *point, @name@_real *values, signed char *verdicts) {
    const @name@_status_type found = @name@_status() & @NAME@_FLAGS;
    @name@_set_flags(0);
    const int failure = @name@_evaluate_in(configuration, point, values, verdicts);
    @name@_set_flags(found);
    return failure;
}
#endif

int @name@_evaluate_in(uint32_t configuration, const @name@_real *point, @name@_real *values, signed char *verdicts) {
#if @NAME@_FPU_FLAGS
    if (@name@_status() & @NAME@_FLAGS) return @name@_with_clear_flags(configuration, point, values, verdicts);
#endif
    /* It starts at 1 if a constant is out of range. */
    int has_escaped = @doubts@;
    int failure = has_escaped ? 1 : @name@_plain(configuration, point, values, verdicts, &has_escaped);
    if (failure == 0 || !@NAME@_HAS_ESCAPED(&has_escaped)) return failure;
    failure = @name@_rescue(configuration, point, values, verdicts);
#if @NAME@_FPU_FLAGS
    @name@_set_flags(0);
#endif
    return failure;
}

int @name@_evaluate(const @name@_real *point, @name@_real *values, signed char *verdicts) {
    return @name@_evaluate_in(@start@u, point, values, verdicts);
}

#if !defined(__clang__) && defined(__GNUC__) && !defined(__STRICT_ANSI__)
#pragma GCC pop_options
#endif

const char *@name@_failure(int number) {
    static const char *const messages[] = {
@messages@    };
    if (number < 0) return "there is no such configuration";
    return number >= 1 && (unsigned)number <= sizeof messages / sizeof *messages ? messages[number - 1] : "no failure";
}
