"""What the service refuses. Each message gives the cause and the mend."""


class SetupError(RuntimeError):
    """The service cannot start as it is set up."""


class UnknownRunError(LookupError):
    def __init__(self, run_id: str, kind: str = "run") -> None:
        super().__init__(f"there is no {kind} {run_id!r}; GET /api/{kind}s lists those there are")
