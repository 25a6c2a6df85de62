// fpmc for C++17: the functions of fpmc.h, as objects that own their memory. No exceptions, no heap.
//
// `Real` is float or double. A `Length` is a number of values, from the header that
// `fpmc export --to header` writes. fpmc.h documents each call.
#ifndef FPMC_HPP
#define FPMC_HPP

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <type_traits>

#include "fpmc.h"

namespace fpmc {

/// Names a parameter, a property or a knob.
using Id = std::uint64_t;
/// One choice for each knob.
using Configuration = std::uint32_t;

/// A part of the library that a firmware links only if it asks for it, in one precision.
using Kernel = const fpmc_kernel *;

/// A budget with which every search finishes.
inline constexpr std::uint32_t unlimited = UINT32_MAX;

/// What a call came to. `value` means nothing unless `ok()`.
template <class T> struct [[nodiscard]] Result {
    fpmc_result result;
    T value;

    constexpr bool ok() const noexcept { return result == FPMC_OK; }
};

namespace detail {

/// Of two C structs, the one for the precision `Real`.
template <class Real, class Single, class Double>
using Pick = std::conditional_t<std::is_same_v<Real, float>, Single, Double>;

/// Of two C functions, the one for the precision `Real`.
template <class Real, auto Single, auto Double> constexpr auto pick() noexcept {
    static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>, "fpmc computes in float or double");
    if constexpr (std::is_same_v<Real, float>) {
        return Single;
    } else {
        return Double;
    }
}

/// Calls a function whose last argument is its output.
template <class T, class Function, class... Arguments>
Result<T> get(Function function, Arguments... arguments) noexcept {
    Result<T> out{};
    out.result = function(arguments..., &out.value);
    return out;
}

/// As `get`, for a function whose output is an `fpmc_text`.
template <class Function, class... Arguments>
Result<std::string_view> text(Function function, Arguments... arguments) noexcept {
    const auto [result, found] = get<fpmc_text>(function, arguments...);
    return {result, {found.data, found.length}};
}

/// The base of objects that cannot be copied or moved, because the library keeps their address.
struct Pinned {
    constexpr Pinned() noexcept = default;
    Pinned(const Pinned &) = delete;
    Pinned &operator=(const Pinned &) = delete;
};

} // namespace detail

// The function `name_f32` or `name_f64`, as `Real` says. Only that one is linked.
#define FPMC_IN(name) detail::pick<Real, name##_f32, name##_f64>()

template <class Real> using Outcome = detail::Pick<Real, fpmc_outcome_f32, fpmc_outcome_f64>;
template <class Real> using Status = detail::Pick<Real, fpmc_status_f32, fpmc_status_f64>;
template <class Real> using Plan = detail::Pick<Real, fpmc_plan_f32, fpmc_plan_f64>;
template <class Real> using Range = detail::Pick<Real, fpmc_range_f32, fpmc_range_f64>;
template <class Real> using Bounds = detail::Pick<Real, fpmc_bounds_f32, fpmc_bounds_f64>;
template <class Real> using Blame = detail::Pick<Real, fpmc_blame_f32, fpmc_blame_f64>;

/// The kernel for the time bounds of a CTMC.
template <class Real> Kernel kernel_transient() noexcept { return FPMC_IN(fpmc_kernel_transient)(); }
/// The iterative solver, for chains with large cycles.
template <class Real> Kernel kernel_solve() noexcept { return FPMC_IN(fpmc_kernel_solve)(); }

/// A loaded program. It points into its bytes, which must outlive it, and may be copied.
class Program {
  public:
    [[nodiscard]] fpmc_result load(const std::uint8_t *bytes, std::size_t size) noexcept {
        return fpmc_program_load(&raw_, bytes, size);
    }
    template <std::size_t Size> [[nodiscard]] fpmc_result load(const std::uint8_t (&bytes)[Size]) noexcept {
        return load(bytes, Size);
    }
    /// As `load`, with just these kernels. `load` links every kernel on a host, and none on a bare-metal target.
    [[nodiscard]] fpmc_result load_with(const std::uint8_t *bytes, std::size_t size,
                                        std::initializer_list<Kernel> kernels) noexcept {
        return fpmc_program_load_with(&raw_, bytes, size, kernels.begin(), kernels.size());
    }

    Result<Id> find_parameter(std::string_view name) const noexcept { return find(fpmc_program_find_parameter, name); }
    Result<Id> find_property(std::string_view name) const noexcept { return find(fpmc_program_find_property, name); }
    Result<Id> find_knob(std::string_view name) const noexcept { return find(fpmc_program_find_knob, name); }

    Result<Configuration> start_configuration() const noexcept {
        return detail::get<Configuration>(fpmc_program_start_configuration, &raw_);
    }
    Result<std::size_t> choice(Configuration configuration, Id knob) const noexcept {
        return detail::get<std::size_t>(fpmc_program_choice, &raw_, configuration, knob);
    }
    Result<Configuration> with_choice(Configuration configuration, Id knob, std::size_t position) const noexcept {
        return detail::get<Configuration>(fpmc_program_with_choice, &raw_, configuration, knob, position);
    }
    Result<std::string_view> choice_label(Id knob, std::size_t position) const noexcept {
        return detail::text(fpmc_program_choice_label, &raw_, knob, position);
    }

    /// Fills `outcomes`. The value is whether every requirement holds.
    template <class Real, std::size_t Parameters, std::size_t Length, std::size_t Properties>
    Result<bool> evaluate(Configuration configuration, const std::array<Real, Parameters> &point,
                          std::array<Real, Length> &workspace, std::array<Outcome<Real>, Properties> &outcomes,
                          fpmc_fault *fault = nullptr) const noexcept {
        Result<bool> out{};
        out.result = FPMC_IN(fpmc_program_evaluate_in)(&raw_, configuration, point.data(), Parameters, workspace.data(),
                                                       Length * sizeof(Real), outcomes.data(), Properties, &out.value,
                                                       fault);
        return out;
    }

    template <class Real, std::size_t Parameters, std::size_t Length>
    Result<Plan<Real>> plan(Configuration current, const std::array<Real, Parameters> &point,
                            std::array<Real, Length> &memory, fpmc_fault *fault = nullptr) const noexcept {
        Result<Plan<Real>> out{};
        out.result = FPMC_IN(fpmc_program_plan)(&raw_, current, point.data(), Parameters, memory.data(),
                                                Length * sizeof(Real), &out.value, fault);
        return out;
    }

    /// Fills `derivatives`, property by property.
    template <class Real, std::size_t Parameters, std::size_t Length, std::size_t Count>
    [[nodiscard]] fpmc_result gradients(Configuration configuration, const std::array<Real, Parameters> &point,
                                        std::array<Real, Length> &memory, std::array<Real, Count> &derivatives,
                                        fpmc_fault *fault = nullptr) const noexcept {
        return FPMC_IN(fpmc_program_gradients)(&raw_, configuration, point.data(), Parameters, memory.data(),
                                               Length * sizeof(Real), derivatives.data(), Count, fault);
    }

    template <class Real, std::size_t Parameters, std::size_t Length>
    Result<Bounds<Real>> bounds(Configuration configuration, const std::array<Range<Real>, Parameters> &ranges,
                                Id property, std::array<Real, Length> &memory,
                                fpmc_fault *fault = nullptr) const noexcept {
        Result<Bounds<Real>> out{};
        out.result = FPMC_IN(fpmc_program_bounds)(&raw_, configuration, ranges.data(), Parameters, property,
                                                  memory.data(), Length * sizeof(Real), &out.value, fault);
        return out;
    }

    /// For the other functions of fpmc.h, such as `fpmc_program_evaluate_batch_f32` for many points at once.
    const fpmc_program *get() const noexcept { return &raw_; }
    fpmc_program *get() noexcept { return &raw_; }

  private:
    template <class Function> Result<Id> find(Function function, std::string_view name) const noexcept {
        return detail::get<Id>(function, &raw_, name.data(), name.size());
    }

    fpmc_program raw_{};
};

/// A search that can be stopped and resumed.
template <class Real, std::size_t Length> class Search : detail::Pinned {
  public:
    template <std::size_t Parameters>
    [[nodiscard]] fpmc_result start(const Program &program, Configuration current,
                                    const std::array<Real, Parameters> &point) noexcept {
        return FPMC_IN(fpmc_search_start)(&raw_, program.get(), current, point.data(), Parameters, memory_,
                                          sizeof memory_);
    }
    /// The value is whether the search has finished.
    Result<bool> advance(std::uint32_t budget) noexcept {
        return detail::get<bool>(FPMC_IN(fpmc_search_advance), &raw_, budget);
    }
    Result<Plan<Real>> best() const noexcept { return detail::get<Plan<Real>>(FPMC_IN(fpmc_search_best), &raw_); }
    /// The configurations tried so far at which the point is invalid.
    Result<std::uint32_t> skipped() const noexcept {
        return detail::get<std::uint32_t>(FPMC_IN(fpmc_search_skipped), &raw_);
    }
    /// Whether every configuration has been tried, and none was skipped that might be better than the best.
    Result<bool> proven() const noexcept { return detail::get<bool>(FPMC_IN(fpmc_search_proven), &raw_); }

  private:
    detail::Pick<Real, fpmc_search_f32, fpmc_search_f64> raw_{};
    Real memory_[Length]{};
};

/// Observations that an interrupt or a thread records while the main loop reads them.
template <class Real, std::size_t Capacity> class Queue : detail::Pinned {
  public:
    /// `lock` is needed only if one recorder can interrupt another.
    [[nodiscard]] fpmc_result start(const fpmc_lock *lock = nullptr) noexcept {
        return FPMC_IN(fpmc_queue_start)(&raw_, slots_, Capacity, lock);
    }
    /// An interrupt may ignore `FPMC_ERROR_FULL`, as a step reports the loss.
    fpmc_result record(Id parameter, Real observation) noexcept {
        return FPMC_IN(fpmc_queue_record)(&raw_, parameter, observation);
    }

    auto *get() noexcept { return &raw_; }

  private:
    detail::Pick<Real, fpmc_queue_f32, fpmc_queue_f64> raw_{};
    fpmc_queue_slot slots_[Capacity]{};
};

/// Keeps a running system in a configuration that meets its requirements.
template <class Real, std::size_t Length> class Controller : detail::Pinned {
  public:
    [[nodiscard]] fpmc_result start(const Program &first) noexcept {
        return FPMC_IN(fpmc_controller_start)(&raw_, first.get(), memory_, sizeof memory_);
    }
    [[nodiscard]] fpmc_result replace(const std::uint8_t *bytes, std::size_t size) noexcept {
        return FPMC_IN(fpmc_controller_replace)(&raw_, bytes, size);
    }

    [[nodiscard]] fpmc_result observe(Id parameter, Real observation) noexcept {
        return FPMC_IN(fpmc_controller_observe)(&raw_, parameter, observation);
    }
    [[nodiscard]] fpmc_result set(Id parameter, Real number) noexcept {
        return FPMC_IN(fpmc_controller_set)(&raw_, parameter, number);
    }
    template <std::size_t Capacity> [[nodiscard]] fpmc_result drain(Queue<Real, Capacity> &queue) noexcept {
        return FPMC_IN(fpmc_controller_drain)(&raw_, queue.get());
    }
    [[nodiscard]] fpmc_result set_configuration(Configuration current) noexcept {
        return FPMC_IN(fpmc_controller_set_configuration)(&raw_, current);
    }

    Result<fpmc_events> step(std::uint32_t budget = unlimited) noexcept {
        return detail::get<fpmc_events>(FPMC_IN(fpmc_controller_step), &raw_, budget);
    }
    template <std::size_t Scratch>
    Result<fpmc_events> step_with_confidence(std::uint32_t budget, Real confidence,
                                             std::array<Real, Scratch> &memory) noexcept {
        return detail::get<fpmc_events>(FPMC_IN(fpmc_controller_step_with_confidence), &raw_, budget, confidence,
                                        memory.data(), Scratch * sizeof(Real));
    }

    template <std::size_t Parameters>
    [[nodiscard]] fpmc_result ranges(Real confidence, std::array<Range<Real>, Parameters> &out) noexcept {
        return FPMC_IN(fpmc_controller_ranges)(&raw_, confidence, out.data(), Parameters);
    }
    template <std::size_t Scratch>
    Result<Bounds<Real>> bounds(Id property, Real confidence, std::array<Real, Scratch> &memory,
                                fpmc_fault *fault = nullptr) noexcept {
        Result<Bounds<Real>> out{};
        out.result = FPMC_IN(fpmc_controller_bounds)(&raw_, property, confidence, memory.data(), Scratch * sizeof(Real),
                                                     &out.value, fault);
        return out;
    }
    /// The value is the number of elements filled.
    template <std::size_t Capacity>
    Result<std::size_t> blame(Id property, std::array<Blame<Real>, Capacity> &ranking) noexcept {
        return detail::get<std::size_t>(FPMC_IN(fpmc_controller_blame), &raw_, property, ranking.data(), Capacity);
    }

    Result<Real> value(Id parameter) const noexcept {
        return detail::get<Real>(FPMC_IN(fpmc_controller_value), &raw_, parameter);
    }
    Result<Status<Real>> status(Id property) const noexcept {
        return detail::get<Status<Real>>(FPMC_IN(fpmc_controller_status), &raw_, property);
    }
    Result<bool> is_alarmed() const noexcept { return detail::get<bool>(FPMC_IN(fpmc_controller_is_alarmed), &raw_); }
    Result<Configuration> configuration() const noexcept {
        return detail::get<Configuration>(FPMC_IN(fpmc_controller_configuration), &raw_);
    }
    Result<std::size_t> choice(Id knob) const noexcept {
        return detail::get<std::size_t>(FPMC_IN(fpmc_controller_choice), &raw_, knob);
    }
    Result<Plan<Real>> plan() const noexcept { return detail::get<Plan<Real>>(FPMC_IN(fpmc_controller_plan), &raw_); }
    /// Whether that search skipped no configuration that might be better.
    Result<bool> proven() const noexcept { return detail::get<bool>(FPMC_IN(fpmc_controller_proven), &raw_); }
    Result<Program> program() const noexcept {
        Result<Program> out{};
        out.result = FPMC_IN(fpmc_controller_program)(&raw_, out.value.get());
        return out;
    }

  private:
    detail::Pick<Real, fpmc_controller_f32, fpmc_controller_f64> raw_{};
    Real memory_[Length]{};
};

#undef FPMC_IN

} // namespace fpmc

#endif
