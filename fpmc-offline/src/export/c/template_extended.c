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
