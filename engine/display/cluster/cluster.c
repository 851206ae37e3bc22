#include "display/cluster/cluster.h"

#include "system/system.h"

#include <string.h>

#if FITTER_HAS_MPI
#include <mpi.h>
#endif

// MPI itself is one to a process.
static int own_rank;
static int rank_count = 1;
static volatile sig_atomic_t broken;

int cluster_rank(void)
{
    return own_rank;
}

int cluster_size(void)
{
    return rank_count;
}

bool cluster_is_broken(void)
{
    return broken;
}

static bool is_one_of_several(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    return size && strcmp(size, "1") != 0;
}

#if FITTER_HAS_MPI

// A wait spins for about a frame, and then sleeps. Only rank 0 gives up, and only at a barrier, since a rank
// with work to do may rightly keep the others waiting.
#define SPIN_SECONDS 0.02
#define NAP_SECONDS 0.001
#define PATIENCE_SECONDS 120.0

// Most frames fit in the first packet, which starts with the message's size.
enum {
    FIRST_PACKET = 2048,
    FIRST_BYTES = FIRST_PACKET - sizeof(int)
};

bool cluster_start(error *out_error)
{
    int level = 0;
    if (!is_one_of_several()) {
        return true;
    }
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level) != MPI_SUCCESS) {
        return FAIL(out_error, "MPI did not start");
    }
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    process_catch_termination(&broken);
    return true;
}

void cluster_finish(void)
{
    if (rank_count > 1 && !broken) {
        MPI_Finalize();
    }
}

// Polls the request, since MPI_Wait would not return if another rank had died. It spins at first, to answer
// within a frame, and then naps, to leave the processor to others.
static bool wait_for(int result, MPI_Request *request, bool patient, error *out_error)
{
    double start = clock_seconds();
    while (!broken && result == MPI_SUCCESS) {
        int is_done = false;
        result = MPI_Test(request, &is_done, MPI_STATUS_IGNORE);
        if (result != MPI_SUCCESS || is_done) {
            break;
        }
        double now = clock_seconds();
        if (!patient && own_rank == 0 && now > start + PATIENCE_SECONDS) {
            result = MPI_ERR_OTHER;
        }
        if (now < start + SPIN_SECONDS) {
            processor_yield();
        } else {
            clock_wait_until(now + NAP_SECONDS);
        }
    }
    broken = broken || result != MPI_SUCCESS;
    return !broken ||
           FAIL(out_error, "another rank has died or been stopped, so the run ends; any recording is whole");
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows MPI_Wait, but not MPI_Test
static bool broadcast(void *data, int count, int root, error *out_error)
{
    MPI_Request request = MPI_REQUEST_NULL;
    int result = broken ? MPI_ERR_OTHER : MPI_Ibcast(data, count, MPI_BYTE, root, MPI_COMM_WORLD, &request);
    return wait_for(result, &request, true, out_error);
}

bool cluster_barrier(error *out_error)
{
    if (rank_count == 1) {
        return true;
    }
    MPI_Request request = MPI_REQUEST_NULL;
    int result = broken ? MPI_ERR_OTHER : MPI_Ibarrier(MPI_COMM_WORLD, &request);
    return wait_for(result, &request, false, out_error);
}

// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

bool cluster_broadcast(int rank, cluster_message *message, error *out_error)
{
    static struct {
        int count;
        uint8_t bytes[FIRST_BYTES];
    } packet;

    if (rank_count == 1) {
        return true;
    }
    RESERVE(*message, FIRST_BYTES);
    packet.count = message->count;
    memcpy(packet.bytes, message->items, FIRST_BYTES);
    if (!broadcast(&packet, sizeof packet, rank, out_error)) {
        return false;
    }
    RESIZE(*message, packet.count);
    memcpy(message->items, packet.bytes, FIRST_BYTES);
    return packet.count <= FIRST_BYTES ||
           broadcast(message->items + FIRST_BYTES, packet.count - FIRST_BYTES, rank, out_error);
}

#else

bool cluster_start(error *out_error)
{
    return !is_one_of_several() ||
           FAIL(out_error,
                "this Fitter was built without MPI; run tools/install-packages cluster, and build it again");
}

void cluster_finish(void)
{
}

bool cluster_broadcast(int rank, cluster_message *message, error *out_error)
{
    (void)rank, (void)message, (void)out_error;
    return true;
}

bool cluster_barrier(error *out_error)
{
    (void)out_error;
    return true;
}

#endif
