"""One of the ranks that `ranks.launch` starts: `python -m … FOLDER ORDERS THREADS`."""

import signal
import sys
from pathlib import Path

from maunder.simulation.execution import execute
from maunder.simulation.ranks import launched_team, obeying
from maunder.store import RunFolder

if __name__ == "__main__":
    # When one rank dies the launcher interrupts the rest, which must not take that for a Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    folder, orders, threads = sys.argv[1:]
    interrupt = obeying(Path(orders))
    team = launched_team()
    execute(RunFolder(folder), threads=int(threads) or None, interrupt=interrupt, team=team)
