"""The CPU back end. Importing `backend` loads numba."""
