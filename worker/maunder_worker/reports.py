"""What a worker says of itself."""

from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict


class WorkerReport(BaseModel):
    """A live worker and its load."""

    model_config = ConfigDict(use_attribute_docstrings=True, frozen=True)

    name: str
    """It ends with @ and the host's name."""
    machine: str
    """Workers with the same value share `cores` and `memory_bytes`."""
    device: str
    """The `numerics.device` of the runs that it takes."""
    slots: int
    """How many runs it takes at once."""
    cores: int
    memory_bytes: int
    runs: list[str]
    """The runs that it is computing."""
    waiting: list[str]
    """The runs that it has taken, which wait for the machine's cores or memory."""
    cores_used: int
    """What its runs have claimed."""
    memory_bytes_used: int

    def could_take(self, ranks: int, memory_bytes: int) -> bool:
        """Whether such a run would fit, were nothing else running."""
        return ranks <= self.cores and memory_bytes <= self.memory_bytes

    def share_of_cores(self, workers: Iterable["WorkerReport"]) -> int:
        """The cores for each slot, given all the live workers."""
        slots = sum(worker.slots for worker in workers if worker.machine == self.machine)
        return max(1, self.cores // slots)
