"""The whole spec."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from maunder.spec.control import DEFAULT_RECORDS, NumericsSpec, OutputSpec, TimeSpec
from maunder.spec.initial import InitialSpec
from maunder.spec.mesh import BoxSpec
from maunder.spec.physics import (
    ConductionSpec,
    FlowSpec,
    ForcingSpec,
    GasSpec,
    GravitySpec,
    MagneticSpec,
    MeanFieldSpec,
    RotationSpec,
    ShearSpec,
    ViscositySpec,
)
from maunder.spec.values import Section, Whole

SPEC_FORMAT = 1

#: Beyond this many points, default output is thinned so that it costs little beside the steps.
_LARGE_MESH = 100_000


def _text(given: Any) -> Any:
    return str(given) if type(given) in (int, float) else given


Text = Annotated[str, BeforeValidator(_text)]


class _Heading(Section):
    format_version: Literal[1] = 1
    """The version of this format."""
    name: Annotated[Text, Field(max_length=200)] = "Untitled"
    """What the run is called."""
    description: Annotated[Text, Field(max_length=10_000)] = ""
    """Notes on the run."""


class Spec(BoxSpec, _Heading):
    """A problem to solve. A section that is left out is physics switched off."""

    gas: GasSpec | None = None
    flow: FlowSpec | None = None
    viscosity: ViscositySpec | None = None
    conduction: ConductionSpec | None = None
    magnetic: MagneticSpec | None = None
    mean_field: MeanFieldSpec | None = None
    gravity: GravitySpec | None = None
    rotation: RotationSpec | None = None
    shear: ShearSpec | None = None
    forcing: ForcingSpec | None = None
    initial: InitialSpec = InitialSpec()
    time: TimeSpec
    output: OutputSpec = OutputSpec()
    numerics: NumericsSpec = NumericsSpec()
    seed: Whole = 1
    """The seed of all random numbers."""

    @model_validator(mode="after")
    def _fill_in_intervals(self) -> Self:
        """Defaults are stored, so that a run keeps its intervals when it is extended."""
        unset = [kind for kind in DEFAULT_RECORDS if getattr(self.output, kind) is None]
        defaults = {kind: self._default_duration() / DEFAULT_RECORDS[kind] for kind in unset}
        object.__setattr__(self, "output", self.output.model_copy(update=defaults))
        return self

    def _default_duration(self) -> float:
        if self.mesh.size < _LARGE_MESH:
            return self.time.end
        crossing = min(self.spacings.values()) / (self.gas.cs0 if self.gas else 1)
        return max(self.time.end, 5000 * (self.time.step or crossing / 3))

    @property
    def has_entropy(self) -> bool:
        return self.gas is not None and self.gas.eos == "ideal"

    @property
    def evolved(self) -> tuple[str, ...]:
        """The names of the fields that the run evolves."""
        return (
            *(("ux", "uy", "uz", "lnrho") if self.gas else ()),
            *(("ss",) if self.has_entropy else ()),
            *(("ax", "ay", "az") if self.magnetic else ()),
        )

    def as_document(self) -> dict[str, Any]:
        """The resolved spec as plain data, which loads again to the same spec."""
        return self.model_dump(mode="json", exclude_none=True)
