"""A field on a plane, in true proportion: the whole of a 2-D run, or a cut through a 3-D one."""

from collections.abc import Iterator, Mapping

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.output import Group, Output
from maunder_frontend.figures.panel import Json, Panel, View
from maunder_frontend.figures.thinning import bucket_size, centres, strongest

_MOST_POINTS = 512
_PREFERRED = ("bx", "by", "bz", "ss", "rho", "ux", "uy", "uz")


def planes(output: Output, view: View) -> Iterator[Panel]:
    if (slices := output.groups.get("slices")) is None or not (fields := _fields(slices)):
        return
    options = {name: labels.plain_symbol(name) for name in fields}
    field = view.control("slice.field", "Field", options, _telling_field(slices, fields))
    cuts = fields[field.value]
    upright = "xz" if "xz" in cuts else None  # it shows any layering
    plane = view.control("slice.plane", "Plane", {cut: f"{cut} plane" for cut in cuts}, upright)
    variable, row = cuts[plane.value], slices.nearest(view.time)

    across, up = sorted(slices.dims(variable))
    values = slices.row(variable, row)
    values = values if slices.dims(variable)[0] == across else values.T
    signed = labels.is_component(field.value) or field.value == "divu"
    positions = []
    for index, dim in enumerate((across, up)):
        size = bucket_size(values.shape[index], _MOST_POINTS)
        values = strongest(values, size, index, signed=signed)
        positions.append(centres(slices.coordinate(dim), size))

    image = style.image(
        view, labels.symbol(field.value), positions[0], positions[1], values, signed=signed
    )
    bare: Json = {"showgrid": False, "constrain": "domain"}
    figure = style.figure(
        view,
        [image],
        style.axis(view, labels.literal(across), **bare),
        style.axis(view, labels.literal(up), scaleanchor="x", **bare),
        meta={"aspect": float(np.ptp(positions[0]) / np.ptp(positions[1]))},
    )
    what = labels.described(field.value, slices.long_name(variable))
    attributes = slices.attributes_of(variable)
    cut = [f"{axis} = {attributes[axis]:.3g}" for axis in "xyz" if axis in attributes]
    caption = f"{what} at {', '.join([*cut, labels.at_time(slices.times[row])])}."
    yield Panel("slice", "Slice", caption, figure, [field, plane] if len(cuts) > 1 else [field])


def _fields(slices: Group) -> dict[str, dict[str, str]]:
    """For each field, its variable on each plane: {"bx": {"xy": "bx_xy", …}, …}."""
    fields: dict[str, dict[str, str]] = {}
    for name in slices.variables:
        if len(dims := slices.dims(name)) == 2:
            plane = "".join(sorted(dims))
            fields.setdefault(name.removesuffix(f"_{plane}"), {})[plane] = name
    return fields


def _telling_field(slices: Group, fields: Mapping[str, Mapping[str, str]]) -> str | None:
    """The first of the usual fields that has something to show."""
    for name in filter(fields.__contains__, _PREFERRED):
        if np.ptp(slices.last(next(iter(fields[name].values())))) > 0:
            return name
    return None
