/* The board on a host, which gives the results that the firmware must match. Its time passes only in a wait. */
#include <stdio.h>

#include "board.h"

static void (*timer_handler)(void);

void board_start_timer(void (*handler)(void)) { timer_handler = handler; }

void board_wait(uint32_t ticks) {
    while (ticks--) timer_handler();
}

void board_set_alarm(bool on) { (void)on; }

void board_write(const char *text) { fputs(text, stdout); }

board_cost board_measure(void (*work)(void), uint32_t times) {
    (void)times;
    work();
    return (board_cost){0, 0};
}
