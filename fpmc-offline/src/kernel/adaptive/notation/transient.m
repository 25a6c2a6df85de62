
% The expected values of columns in a continuous-time chain, from each wanted state: those of the first `finals`
% after one unit of time, and those of the rest on average until then. An edge is a source, a target and a rate.
% Three statuses follow. The first is 0 if the work has reached its cap, which is in passes over the edges. The
% values are then NaN, as they are if an input is not valid.
function vector = fpmc_transient(wanted, passes, finals, elements, edges)
columns = fpmc_array_of(elements.');
rates = fpmc_array_of(edges(:, 3));
inputs = [columns.m(:); rates.m];
values = fpmc_array(NaN(numel(wanted), size(elements, 1)), 0);
is_within_cap = 1;
if all(inputs >= 0 & inputs < Inf)
    chain = fpmc_chain(size(elements, 2), vertcat(edges{:, 1}), vertcat(edges{:, 2}), rates, wanted(:));
    if fpmc_prefers_squaring(chain, size(elements, 1), finals, passes)
        values = fpmc_by_squaring(chain, columns, finals);
    else
        [values, is_within_cap] = fpmc_by_jumps(chain, columns, finals, passes, values);
    end
    % Only rounding can take a mean past the greatest element.
    greatest = fpmc_greatest(columns);
    excess = fpmc_plus(values, fpmc_array(-greatest.m, greatest.e));
    values = fpmc_plus(values, fpmc_array(min(0, -excess.m), excess.e));
end
vector = [values.m(:), values.e(:); fpmc_scaled([is_within_cap; 1; 0], 0)];
end

% An array of numbers is a struct of their mantissas and their exponents.
function c = fpmc_array(value, exponent)
[mantissa, shift] = log2(value);
exponent = exponent + shift;
exponent(value == 0) = -1e300;
c = struct('m', mantissa, 'e', exponent);
end

function c = fpmc_array_of(numbers)
pairs = reshape(fpmc_rows(numbers(:)), [], 2);
c = fpmc_array(reshape(pairs(:, 1), size(numbers)), reshape(pairs(:, 2), size(numbers)));
end

function c = fpmc_part(a, rows, columns)
c = struct('m', a.m(rows, columns), 'e', a.e(rows, columns));
end

function c = fpmc_doubles(a)
c = a.m .* 2 .^ a.e;
end

function c = fpmc_log2(a)
c = log2(a.m) + a.e;
end

function c = fpmc_plus(a, b)
top = max(a.e, b.e);
c = fpmc_array(a.m .* 2 .^ (a.e - top) + b.m .* 2 .^ (b.e - top), top);
end

function c = fpmc_times(a, b)
c = fpmc_array(a.m .* b.m, a.e + b.e);
end

function c = fpmc_multiple(a, factor)
c = fpmc_array(a.m .* factor, a.e);
end

function c = fpmc_over(a, b)
c = fpmc_array(a.m ./ b.m, a.e - b.e);
end

% The greatest element of each column.
function c = fpmc_greatest(a)
top = max(a.e, [], 1);
c = fpmc_array(max(a.m .* (a.e == top), [], 1), top);
end

% `a` has probabilities. Both are scaled, and their least entries raised, so that doubles can hold each product. A row
% in which that could matter is computed again.
function c = fpmc_matrix_product(a, b)
top = max(b.e, [], 1);
product = (a.m .* 2 .^ max(-500, a.e + 500)) * (b.m .* 2 .^ max(-500, b.e - top + 500));
c = fpmc_array(product, top - 1000);
rows = any(product > 0 & product < 2 ^ 80, 2);
if any(rows)
    again = fpmc_product_by_terms(fpmc_part(a, rows, ':'), b);
    c.m(rows, :) = again.m;
    c.e(rows, :) = again.e;
end
end

function c = fpmc_product_by_terms(a, b)
top = -Inf;
for via = 1:size(a.m, 2)
    top = max(top, a.e(:, via) + b.e(via, :));
end
total = 0;
for via = 1:size(a.m, 2)
    total = total + a.m(:, via) .* b.m(via, :) .* 2 .^ (a.e(:, via) + b.e(via, :) - top);
end
c = fpmc_array(total, top);
end

% A chain in which every state has the same rate of jumps, and spends its surplus on staying put.
function chain = fpmc_chain(states, from, to, rates, wanted)
chain = struct('states', states, 'from', from(:), 'to', to(:), 'wanted', wanted);
top = max([1; rates.e]);
exits = accumarray(chain.from, rates.m .* 2 .^ (rates.e - top), [states, 1]);
fastest = max([2 ^ -top; exits]);
chain.rate = fpmc_array(fastest * 65 / 64, top);
chain.expected_jumps = fpmc_doubles(chain.rate);
chain.shares = fpmc_over(rates, chain.rate);
chain.leaving = fpmc_doubles(chain.shares);
chain.staying = 1 - exits / (fastest * 65 / 64);

% The short time is 2^-levels, and its series allows for a number of terms. Each entry of the squared matrix then
% has a relative error of at most reach * (reach / 2^levels)^terms / (terms + 1)!.
reach = chain.expected_jumps + states + 1;
[mantissa, exponent] = log2(reach);
chain.levels = exponent + 1;
chain.terms = 0;
bound = reach;
while bound > eps && chain.terms < 128
    chain.terms = chain.terms + 1;
    bound = bound * mantissa / 2 / (chain.terms + 1);
end
end

% A product of whole matrices is fast here, so only a large chain with a low rate prefers jumps.
function c = fpmc_prefers_squaring(chain, columns, finals, passes)
states = chain.states;
pass = 3 * numel(chain.from) + 4 * states;
level = states * (states + columns - finals) * (2 * states + 3);
work = chain.levels * level + chain.terms * (states + columns) * pass;
fits = chain.terms < 128 && max(16 * level, work) <= passes * pass;
c = fits && (chain.expected_jumps + 16) * columns > (chain.levels + chain.terms) * level / 3e6;
end

% Doubles the short time until it is 1. Each row is divided by its sum, so that errors do not double too.
function values = fpmc_by_squaring(chain, columns, finals)
states = chain.states;
jump = fpmc_array(full(diag(chain.staying)), 0);
entries = chain.from + (chain.to - 1) * states;
jump.m(entries) = chain.shares.m;
jump.e(entries) = chain.shares.e;
matrix = fpmc_short_time(chain, jump, fpmc_array(full(eye(states)), 0), 0);
averages = fpmc_short_time(chain, jump, columns, 1);
for level = 1:chain.levels
    averages = fpmc_multiple(fpmc_plus(averages, fpmc_matrix_product(matrix, averages)), 0.5);
    matrix = fpmc_matrix_product(matrix, matrix);
    matrix = fpmc_array(matrix.m ./ sum(fpmc_doubles(matrix), 2), matrix.e);
end
values = fpmc_part(averages, chain.wanted, ':');
at_the_end = fpmc_matrix_product(fpmc_part(matrix, chain.wanted, ':'), columns);
values.m(:, 1:finals) = at_the_end.m(:, 1:finals);
values.e(:, 1:finals) = at_the_end.e(:, 1:finals);
end

% The expected values at the end of the short time, or on average over it, by Horner's rule. The term for j jumps
% has the weight rate^j / j!. In an average it has the sum of all later weights, over the rate.
function series = fpmc_short_time(chain, jump, values, is_averaged)
rate = chain.expected_jumps / 2 ^ chain.levels;
later = 1;
series = values;
for jumps = chain.terms:-1:1
    ratio = rate / (jumps + is_averaged);
    later = 1 + ratio * later;
    own = values;
    if is_averaged, own = fpmc_multiple(values, later); end
    series = fpmc_plus(own, fpmc_multiple(fpmc_matrix_product(jump, series), ratio));
end
if is_averaged, later = 1 + rate * later; end
series = fpmc_array(series.m / later, series.e);
end

% The columns share the cap. If it is reached, the values are `unknown`.
function [values, is_within_cap] = fpmc_by_jumps(chain, columns, finals, passes, unknown)
values = unknown;
is_within_cap = 1;
for column = 1:size(columns.m, 2)
    [results, jumps] = fpmc_take_jumps(chain, fpmc_part(columns, ':', column), column > finals, passes);
    if isempty(results)
        values = unknown;
        is_within_cap = 0;
        return;
    end
    values.m(:, column) = results.m;
    values.e(:, column) = results.e;
    passes = passes - jumps;
end
end

% Weighs the results for each number of jumps by its Poisson probability. There are none at the cap. A chain that is
% out of reach gets a part of the cap to settle in.
function [results, jumps] = fpmc_take_jumps(chain, values, is_averaged, passes)
rate = chain.expected_jumps;
is_within_reach = rate < passes;
if ~is_within_reach, passes = floor(passes / 16); end
is_positive = fpmc_support(chain, values);
greatest = max(fpmc_log2(values));
totals = fpmc_array(zeros(size(chain.wanted)), 0);
results = totals;
weight = fpmc_array(1, 0);
total_weight = fpmc_array(0, 0);
for jumps = 0:passes
    so_far = fpmc_part(values, chain.wanted, 1);
    if is_averaged
        % In an average, each jump has its share of the time.
        next_totals = fpmc_plus(totals, so_far);
        so_far = fpmc_over(totals, chain.rate);
        totals = next_totals;
    end
    % From this rate on, the first half of the expected jumps has no weight.
    if rate >= 8192 && mod(jumps, 64) == 0 && jumps > 0 && jumps < rate / 2
        settled = fpmc_extrapolate(values, so_far, is_averaged, 1 - jumps / rate);
        if ~isempty(settled)
            results = settled;
            return;
        end
    end
    if is_within_reach
        results = fpmc_plus(results, fpmc_times(weight, so_far));
        total_weight = fpmc_plus(total_weight, weight);
        weight = fpmc_multiple(weight, rate / (jumps + 1));
    end
    later = jumps + 2;
    if later > rate
        % These are logarithms: of a bound on the remaining weights in rounding errors, and of what they can weigh.
        tail = fpmc_log2(weight) + log2(later / (later - rate) / eps);
        if is_averaged, most = greatest + log2(later / rate); else, most = max(fpmc_log2(values)); end
        if tail <= fpmc_log2(total_weight) && all(tail + most <= fpmc_log2(results) | ~is_positive)
            results = fpmc_over(results, total_weight);
            return;
        end
    end
    values = fpmc_jump(chain, values);
end
results = [];
end

% The expected values after one jump. It adds up differences, so the chance of staying put is never rounded.
function after = fpmc_jump(chain, values)
exponents = chain.shares.e + values.e(chain.to);
top = accumarray([chain.from; (1:chain.states).'], [exponents; values.e], [], @@max);
own = values.m .* 2 .^ (values.e - top);
arriving = chain.shares.m .* values.m(chain.to) .* 2 .^ (exponents - top(chain.from));
change = accumarray(chain.from, arriving - chain.leaving .* own(chain.from), [chain.states, 1]);
after = fpmc_array(own + change, top);
end

% For each wanted state, whether a path leads from it to a value that is above 0.
function is_positive = fpmc_support(chain, values)
is_marked = values.m > 0;
while true
    is_new = chain.shares.m > 0 & is_marked(chain.to) & ~is_marked(chain.from);
    if ~any(is_new), break; end
    is_marked(chain.from(is_new)) = true;
end
is_positive = is_marked(chain.wanted);
end

% The results if no further jump can change them, and otherwise nothing.
function results = fpmc_extrapolate(values, so_far, is_averaged, time_left)
common = fpmc_part(values, 1, 1);
results = [];
if all(abs(values.m .* 2 .^ (values.e - common.e) - common.m) <= 1e-12 * common.m)
    results = fpmc_plus(so_far, fpmc_multiple(common, is_averaged * time_left));
elseif is_averaged && max(fpmc_log2(values)) <= log2(1e-12) + min(fpmc_log2(so_far))
    results = so_far;
end
end
