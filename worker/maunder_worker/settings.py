"""What the workers and the API must agree on, read from MAUNDER_… environment variables."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import ByteSize, Field, PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from redis.connection import parse_url

from maunder_worker.errors import SetupError

#: A number of bytes, which may be written as 500MB or 2TiB.
Bytes: TypeAlias = Annotated[ByteSize, Field(gt=0)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MAUNDER_", env_ignore_empty=True, frozen=True)

    data: Path = Path("maunder-data")
    """The folder that holds the runs."""
    redis_url: str | None = None
    slots: PositiveInt = 1
    """How many runs a worker takes at once."""
    threads: PositiveInt | None = None
    """Threads for each run. By default, the slots of a machine's workers share its cores."""
    cores: PositiveInt | None = None
    """How many cores the runs on a machine may use together. By default, all."""
    memory: Bytes | None = None
    """The same for memory."""
    min_free: Bytes | None = None
    """With less room than this on the disk, the queue is held."""
    max_output: Bytes = ByteSize(10**13)
    max_hours: float = Field(default=90 * 24, gt=0)
    log_format: Literal["text", "json"] = "text"
    lease_seconds: float = Field(default=10, ge=1, le=3600)
    """A worker that is silent for this long is taken for dead."""

    @classmethod
    def load(cls, **options: Any) -> Self:
        """From the environment, overridden by those `options` that are not None."""
        try:
            return cls(**{name: value for name, value in options.items() if value is not None})
        except ValidationError as error:
            faults = (
                f"MAUNDER_{str(fault['loc'][0]).upper()}: {fault['msg']}"
                for fault in error.errors()
            )
            raise SetupError("\n".join(faults).replace("Value error, ", "")) from None

    @field_validator("data")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()

    @field_validator("redis_url")
    @classmethod
    def _redis_address(cls, url: str | None) -> str | None:
        try:
            if url is not None:
                parse_url(url)  # type: ignore[no-untyped-call]
        except ValueError:
            raise ValueError("write it as redis://:PASSWORD@HOST:6379/0 or unix:///PATH") from None
        return url

    def environment(self) -> dict[str, str]:
        """The variables that give a worker these settings."""
        values = {name: getattr(self, name) for name in Settings.model_fields}
        return {f"MAUNDER_{name.upper()}": str(value or "") for name, value in values.items()}

    @property
    def beat_seconds(self) -> float:
        """The time between renewals of a lease, so that a few may be missed."""
        return min(self.lease_seconds / 5, 2)
