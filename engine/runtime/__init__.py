"""What the science needs of the machine: numba, cores, threads and interrupts."""
