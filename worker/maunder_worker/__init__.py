"""Queued runs: the registry of run folders, the queue, and the supervision of solvers."""
