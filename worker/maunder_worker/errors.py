"""What the service refuses. Each message gives the cause and the mend."""


class SetupError(RuntimeError):
    """The service cannot start as it is set up."""


class UnknownRunError(LookupError):
    def __init__(self, run_id: str) -> None:
        super().__init__(f"there is no run {run_id!r}; GET /api/runs lists those there are")
