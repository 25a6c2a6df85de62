/* What the firmware needs of its board. mps2.c is QEMU's Cortex-M4F, and host.c stands in for it. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

/* Calls `handler` from the timer's interrupt, every 10 ms from now on. */
void board_start_timer(void (*handler)(void));
/* Sleeps until the timer has fired `ticks` more times. */
void board_wait(uint32_t ticks);
void board_set_alarm(bool on);
void board_write(const char *text);

/* Runs `work` `times` times, and gives the instructions and the bytes of stack that one run takes. */
typedef struct {
    uint32_t instructions, stack;
} board_cost;
board_cost board_measure(void (*work)(void), uint32_t times);

/* Writes "LABEL NUMBER" and then `end`. */
static inline void board_print(const char *label, uint32_t number, const char *end) {
    char digits[12] = {0}, *first = digits + sizeof digits - 1;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    *--first = ' ';
    board_write(label);
    board_write(first);
    board_write(end);
}

#endif
