"""What every job needs: errors, logs, compiled kernels, random streams, workers."""
