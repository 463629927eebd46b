"""The run folder: its status, Zarr output and checkpoints."""

from maunder.store.arrays import METADATA, RowArray
from maunder.store.checkpoints import Checkpoint, Checkpoints, Planes
from maunder.store.committed import committed_metadata
from maunder.store.editions import Edition, rewinds
from maunder.store.files import is_disk_full
from maunder.store.folder import INITIAL_FILE, Fields, RunFolder, stored_document
from maunder.store.formats import FORMAT_VERSION, RunError, RunLockedError
from maunder.store.status import DISK_FILLED, Attempt, Caveat, Origin, Outcome, State, Status
from maunder.store.team_writer import TeamWriter
from maunder.store.writer import OutputWriter, trim_output
