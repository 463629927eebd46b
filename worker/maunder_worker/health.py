"""A worker container's health check: `python -m maunder_worker.health`."""

import socket
import sys

from maunder_worker.queue import RunQueue
from maunder_worker.settings import Settings

if __name__ == "__main__":
    hosts = [worker.name.partition("@")[2] for worker in RunQueue(Settings.load()).live_workers()]
    sys.exit(None if socket.gethostname() in hosts else "no worker on this host is alive")
