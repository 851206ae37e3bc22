// The words that start ranks on this machine alone, over shared memory, however few cores it has.

#pragma once

#define LOCAL_MPIRUN                                                                                         \
    "mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "pml", "ob1", \
        "--mca", "oob_tcp_if_include", "lo"
