/* mantissa * 2^exponent. It rounds as a @real@ does. The mantissa's size is in [1,2), unless it is 0,
 * infinite or NaN. A number above 2^FARTHEST is NaN, and so is a division by one below its inverse. */
typedef struct {
    @real@ mantissa;
    int32_t exponent;
} @name@_number;

#define @NAME@_FARTHEST (INT32_C(1) << 27)

static @real@ @name@_of_bits(@bits@ bits) {
    union { @real@ real; @bits@ bits; } both;
    both.bits = bits;
    return both.real;
}

static @real@ @name@_two_to(int32_t exponent) { return @name@_of_bits((@bits@)(exponent + @bias@) << (@digits@ - 1)); }

static @name@_number @name@_scaled(@real@ value, int32_t exponent) {
    @name@_number number;
    number.mantissa = value;
    number.exponent = value == 0 ? -4 * @NAME@_FARTHEST : 4 * @NAME@_FARTHEST;
    if (value == 0 || !@name@_is_finite(value)) return number;
    if (!@name@_is_normal(value)) {
        value *= @name@_two_to(64);
        exponent -= 64;
    }
    exponent += @name@_exponent(value);
    if (exponent > @NAME@_FARTHEST) {
        number.mantissa = NAN;
        return number;
    }
    number.mantissa = @name@_of_bits((@name@_bits(value) & ~(@largest@ + 1)) | @one@);
    number.exponent = exponent < -2 * @NAME@_FARTHEST ? -2 * @NAME@_FARTHEST : exponent;
    return number;
}

static @real@ @name@_rounded(@name@_number a) {
    const int32_t least = 2 - 2 * @bias@, most = 2 * @bias@;
    const int32_t exponent = a.exponent < least ? least : a.exponent > most ? most : a.exponent;
    return a.mantissa * @name@_two_to(exponent / 2) * @name@_two_to(exponent - exponent / 2);
}

static @real@ @name@_off_zero(@name@_number a) {
    const @real@ nearest = @name@_rounded(a);
    return nearest == 0 && a.mantissa != 0 ? @name@_of_bits(@name@_bits(nearest) + 1) : nearest;
}

static @real@ @name@_trusted(@name@_number a) { return a.mantissa != 0 && a.exponent < -@NAME@_FARTHEST ? NAN : a.mantissa; }

static @name@_number @name@_sum(@name@_number a, @name@_number b) {
    const @name@_number large = a.exponent >= b.exponent ? a : b, small = a.exponent >= b.exponent ? b : a;
    const int32_t shift = small.exponent - large.exponent;
    return @name@_scaled(large.mantissa + small.mantissa * @name@_two_to(shift < -64 ? -64 : shift), large.exponent);
}

static @name@_number @name@_difference(@name@_number a, @name@_number b) {
    b.mantissa = -b.mantissa;
    return @name@_sum(a, b);
}

static @name@_number @name@_product(@name@_number a, @name@_number b) {
    return @name@_scaled(a.mantissa * b.mantissa, a.exponent + b.exponent);
}

static @name@_number @name@_quotient(@name@_number a, @name@_number b) {
    return @name@_scaled(a.mantissa / @name@_trusted(b), a.exponent - b.exponent);
}

static @name@_number @name@_size(@name@_number a) {
    a.mantissa = @name@_of_bits(@name@_bits(a.mantissa) & ~@sign@);
    return a;
}

/* A number with the sign of a - b. */
static @real@ @name@_order(@name@_number a, @name@_number b) {
    return a.mantissa == b.mantissa && a.exponent == b.exponent ? 0 : @name@_difference(a, b).mantissa;
}

#if @calls_the_library@
static int @name@_is_in_range(@name@_number a) {
    return a.mantissa == 0 || !@name@_is_finite(a.mantissa) || (a.exponent > -@bias@ && a.exponent <= @bias@);
}

/* A power that is out of range is the square of one with half the exponent. */
static @name@_number @name@_power_of(@real@ a, @real@ n) {
    const @real@ plain = pow@f@(a, n);
    const int is_exact = isnan(plain) || a == 0 || !@name@_is_finite(a) || !@name@_is_finite(n);
    @real@ root = plain;
    int halvings = 0;
    for (; !is_exact && !@name@_is_normal(root); halvings++) {
        n /= 2;
        root = pow@f@(a < 0 ? -a : a, n);
    }
    @name@_number power = @name@_size(@name@_scaled(root, 0));
    while (halvings-- > 0) power = @name@_product(power, power);
    if (@name@_bits(plain) & @sign@) power.mantissa = -power.mantissa;
    return power;
}

static @name@_number @name@_power(@name@_number a, @name@_number exponent) {
    const @real@ n = @name@_off_zero(exponent);
    if (@name@_is_in_range(a)) return @name@_power_of(@name@_rounded(a), n);
    return @name@_product(@name@_power_of(@name@_trusted(a), n), @name@_power_of(2, n * (@real@)a.exponent));
}

static @name@_number @name@_logarithm(@name@_number a) {
    if (@name@_is_in_range(a)) return @name@_scaled(log@f@(@name@_rounded(a)), 0);
    return @name@_scaled(log@f@(@name@_trusted(a)) + (@real@)a.exponent * (@real@)0.6931471805599453, 0);
}

static @name@_number @name@_logarithm_near(@name@_number a, @name@_number c) {
    if (!@name@_is_near_one(@name@_rounded(c))) return @name@_logarithm(a);
    return @name@_product(c, @name@_scaled(@name@_log_ratio(1 - @name@_rounded(c)), 0));
}

static @name@_number @name@_power_near(@name@_number a, @name@_number c, @name@_number n) {
    if (!@name@_is_near_one(@name@_rounded(c)) || c.mantissa == 0) return @name@_power(a, n);
    return @name@_power(@name@_scaled((@real@)2.718281828459045, 0), @name@_product(n, @name@_logarithm_near(a, c)));
}

static @name@_number @name@_power_complement(@name@_number a, @name@_number c, @name@_number n) {
    const @name@_number power = @name@_power_near(a, c, n), logarithm = @name@_product(n, @name@_logarithm_near(a, c));
    if (!(@name@_rounded(@name@_size(logarithm)) < 1)) return @name@_difference(@name@_scaled(1, 0), power);
    const @name@_number ratio = @name@_scaled(@name@_log_ratio(@name@_rounded(power)), 0);
    return @name@_sum(@name@_quotient(logarithm, ratio), @name@_scaled(0, 0));
}
#endif

@kernels@/* As @name@_evaluate_in, with no overflow and no underflow. */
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
/* Replaces the flags of overflow and underflow. */
static inline void @name@_set_flags(@name@_status_type flags) {
    const @name@_status_type status = (@name@_status() & ~(@name@_status_type)@NAME@_FLAGS) | flags;
    @NAME@_WRITE(status);
}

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
