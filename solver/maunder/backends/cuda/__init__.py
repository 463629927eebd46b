"""The CUDA back end. Importing `backend` loads numba and looks for a GPU."""
