"""The service's log: one line for each event, as text or as JSON."""

import json
import logging
from datetime import UTC, datetime

#: What a message may carry in its `extra`.
_FIELDS = ("run", "state", "worker", "threads")


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        event = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: getattr(record, name) for name in _FIELDS if hasattr(record, name)},
        }
        if record.exc_info:
            event["traceback"] = self.formatException(record.exc_info)
        return json.dumps(event)


def start_logging(style: str) -> None:
    text = logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S")
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines() if style == "json" else text)
    logging.basicConfig(handlers=[handler])
    for package in ("maunder_worker", "maunder_api"):
        logging.getLogger(package).setLevel(logging.INFO)
