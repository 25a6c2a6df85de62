/* The board: QEMU's mps2-an386, from reset to main's exit status, which semihosting hands to the host. */
#include <stdlib.h>
#include <string.h>

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define COUNTER_CONTROL REGISTER(0x40000000)
#define COUNTER_VALUE REGISTER(0x40000004)
#define COUNTER_RELOAD REGISTER(0x40000008)
#define LEDS REGISTER(0x40028000)

#define CLOCK_HZ 25000000u
/* With `-icount shift=0` an instruction takes 1 ns. */
#define INSTRUCTIONS_PER_COUNT (1000000000u / CLOCK_HZ)
#define PAINT 0xC5A3F00Du
#define PAINTED_WORDS 2048

extern char stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];
int main(void);

static void (*timer_handler)(void);
static volatile uint32_t ticks_seen;

static void semihost(uint32_t operation, const void *argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static _Noreturn void stop(int status) {
    const uint32_t reason[2] = {0x20026, (uint32_t)status};
    for (;;) semihost(0x20, reason);
}

/* The library's panic handler names this. */
void abort(void) { stop(3); }

void reset(void) {
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm__ volatile("dsb; isb");
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    COUNTER_RELOAD = UINT32_MAX;
    COUNTER_CONTROL = 1;
    stop(main());
}

static void systick(void) {
    timer_handler();
    ticks_seen++;
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[15])(void);
} vectors = {stack_top, {reset, abort, abort, [14] = systick}};

void board_start_timer(void (*handler)(void)) {
    timer_handler = handler;
    SYSTICK_RELOAD = CLOCK_HZ / 100 - 1;
    SYSTICK_CONTROL = 7;
}

void board_wait(uint32_t ticks) {
    for (const uint32_t start = ticks_seen; ticks_seen - start < ticks;) __asm__ volatile("wfi" ::: "memory");
}

void board_set_alarm(bool on) { LEDS = on; }

void board_write(const char *text) { semihost(4, text); }

board_cost board_measure(void (*work)(void), uint32_t times) {
    volatile uint32_t *top;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    volatile uint32_t *low = top - PAINTED_WORDS;
    for (volatile uint32_t *word = low; word < top; word++) *word = PAINT;
    const uint32_t start = COUNTER_VALUE;
    for (uint32_t i = 0; i < times; i++) work();
    const uint32_t counts = start - COUNTER_VALUE;
    while (low < top && *low == PAINT) low++;
    return (board_cost){(uint32_t)((uint64_t)counts * INSTRUCTIONS_PER_COUNT / times), (uint32_t)(top - low) * 4};
}
