/* Preloaded into a process, this lets a test set that process's wall clock, and nobody else's.
 *
 * The file $CLOCK_OFFSET_FILE holds the seconds to add, as an int64. As in the kernel, a wait for a
 * time on the wall clock gets longer if the clock is set back meanwhile. libfaketime leaves that out.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static const time_t EARLIEST_WALL_TIME = 1000000000; /* The steady clock counts from the boot. */
static const int64_t NO_OFFSET = 0;
static const volatile int64_t *offset = &NO_OFFSET;
static int (*real_wait)(pthread_cond_t *, pthread_mutex_t *, const struct timespec *);

__attribute__((constructor)) static void set_up(void) {
    int file = open(getenv("CLOCK_OFFSET_FILE"), O_RDONLY);
    offset = mmap(NULL, sizeof *offset, PROT_READ, MAP_SHARED, file, 0);
    close(file);
    real_wait = dlsym(RTLD_NEXT, "pthread_cond_timedwait");
}

int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = syscall(SYS_clock_gettime, clock, now);
    if (clock == CLOCK_REALTIME) now->tv_sec += *offset;
    return result;
}

int pthread_cond_timedwait(pthread_cond_t *news, pthread_mutex_t *lock, const struct timespec *end) {
    if (end->tv_sec < EARLIEST_WALL_TIME) return real_wait(news, lock, end);
    for (;;) {
        int64_t before = *offset;
        struct timespec real_end = {end->tv_sec - before, end->tv_nsec};
        int result = real_wait(news, lock, &real_end);
        if (result != ETIMEDOUT || *offset >= before) return result;
    }
}
