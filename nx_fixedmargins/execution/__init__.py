"""Running blocks of work: seeds, threads, executors, progress, interruption."""
