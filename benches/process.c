/* `process COMMAND...` runs the command, then prints its wall seconds, CPU seconds and peak resident bytes.
 * A child of Python would inherit Python's peak. */
#define _XOPEN_SOURCE 700
#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>

#ifdef __APPLE__
#define RESIDENT_UNIT 1.0
#else
#define RESIDENT_UNIT 1024.0
#endif

extern char **environ;

static double seconds(struct timeval time) { return (double)time.tv_sec + 1e-6 * (double)time.tv_usec; }

int main(int argc, char **argv) {
    struct timespec start, end;
    struct rusage usage;
    pid_t child;
    int status;
    clock_gettime(CLOCK_MONOTONIC, &start);
    if (argc < 2 || posix_spawn(&child, argv[1], NULL, NULL, argv + 1, environ) != 0 || waitpid(child, &status, 0) < 0) {
        fputs("cannot run the command\n", stderr);
        return 1;
    }
    clock_gettime(CLOCK_MONOTONIC, &end);
    getrusage(RUSAGE_CHILDREN, &usage);
    printf("%.9f %.6f %.0f\n", (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec),
           seconds(usage.ru_utime) + seconds(usage.ru_stime), RESIDENT_UNIT * (double)usage.ru_maxrss);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
