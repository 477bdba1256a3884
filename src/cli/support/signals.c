#include "support/signals.h"

#include "support/number.h"
#include "support/outputs.h"
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>

static atomic_bool deferred;
static atomic_int received;
static sem_t arrivals;

static void on_signal(int number) {
    int saved = errno;
    atomic_store(&received, number);
    sem_post(&arrivals);
    errno = saved;
}

static void await_signal(void) {
    while (sem_wait(&arrivals) != 0) {
    }
}

/* A thread does what a handler may not, even while the main thread waits for input. */
static void *watch(void *unused) {
    await_signal();
    /* timeout(1) and mpirun deliver one request twice in quick succession. */
    for (double first = tw_now(); atomic_load(&deferred) && tw_now() < first + 1;) {
        await_signal();
    }
    tw_outputs_discard();
    int number = atomic_load(&received);
    signal(number, SIG_DFL);
    raise(number);
    return unused;
}

void tw_signals_watch(void) {
    /* A closed pipe or a file size limit then shows as a failed write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    pthread_t watcher;
    sem_init(&arrivals, 0, 0);
    if (pthread_create(&watcher, NULL, watch, NULL) == 0) {
        pthread_detach(watcher);
    }
    /* Without the thread, a signal still stops the run when it starts. */
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void tw_signals_defer(void) {
    atomic_store(&deferred, true);
}

bool tw_interrupted(void) {
    return atomic_load(&received) != 0;
}
