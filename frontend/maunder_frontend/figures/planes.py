"""A field on a plane, in true proportion, with the points where they lie."""

from collections.abc import Iterator

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.butterfly import strongest_field
from maunder_frontend.figures.cuts import Cut, field_menu, planes_of
from maunder_frontend.figures.field_lines import contours, flux_function
from maunder_frontend.figures.output import Array, Output
from maunder_frontend.figures.panel import Json, Panel, View
from maunder_frontend.figures.raster import Sheet, paint
from maunder_frontend.figures.thinning import bucket_size, centres, detailed, strongest, with_ends

_MOST_POINTS = 256
_MOST_MESH_LINES = 24
_MOST_SCATTERED = 10_000
_PIXELS = 320


def planes(output: Output, view: View) -> Iterator[Panel]:
    if (field := field_menu(output, view, "slice.field")) is None:
        return
    slices, name = output.groups["slices"], field.value
    options = {plane: f"{plane[:2]} plane" for plane in planes_of(slices)}
    # By default, a plane that shows any layering, of the gas or else of the mean field.
    layered = output.upward or (strongest_field(output.averages) or "").partition(".")[2]
    usual = "xy" if layered == "y" else "xz"
    plane = view.control("slice.plane", "Plane", options, usual if usual in options else None)
    cut = Cut(slices, plane.value, slices.nearest(view.time))
    values = cut[name]

    where = [f"{axis} = {labels.number(at)}" for axis, at in cut.offsets(name).items()]
    caption = (
        f"{cut.described(name)} at {', '.join([*where, labels.at_time(slices.times[cut.row])])}."
    )
    flux = flux_function(output, cut) if len(options) == 1 and values.ndim == 2 else None
    kinds = {"field": "Field lines"} if flux is not None and style.varies(flux) else {}
    kinds |= {"mesh": "Mesh lines"} if cut.is_bent and values.ndim == 2 else {}
    lines = view.control("slice.lines", "Lines", kinds | {"none": "No lines"})

    if values.ndim == 1:
        traces = [_scattered(view, cut, name)]
        caption += " Each dot is a point of the mesh."
    else:
        resampled = _painted if cut.is_bent else _thinned
        signed = labels.is_signed(name, values)
        traces = [
            style.image(
                view, labels.quantity(name), *resampled(view, cut, values, signed), signed=signed
            )
        ]
        traces[0]["zsmooth"] = "fast" if cut.is_bent else "best"
        colour = style.theme(view).ink if signed else "#ffffff"
        if lines.value == "mesh":
            traces.append(_mesh_lines(cut, style.theme(view).muted if signed else colour))
            caption += " The lines run along the mesh."
        elif lines.value == "field" and flux is not None:
            traces.append(contours(*resampled(view, cut, flux, True), flux, colour))
            caption += " The lines are magnetic field lines, with equal flux between them."

    across, up = (cut.positions(axis, name) for axis in cut.plane[:2])
    bare: Json = {"showgrid": False, "constrain": "domain"}
    figure = style.figure(
        view,
        traces,
        style.axis(view, labels.position(output, cut.plane[0]), **bare),
        style.axis(view, labels.position(output, cut.plane[1]), scaleanchor="x", **bare),
        shapes=[style.frame(across, up)] if cut.is_bent else [],
        showlegend=False,
        meta={"aspect": float(np.nan_to_num(np.ptp(across) / np.ptp(up), nan=1))},
    )
    yield Panel("slice", "Slice", caption, figure, [field, plane, lines])


def _thinned(view: View, cut: Cut, values: Array, signed: bool) -> Sheet:
    positions = []
    for index, window in enumerate((view.window("slice", "x"), view.window("slice", "y"))):
        coordinate = cut.slices.coordinate(cut.plane[index])
        part = detailed(coordinate, window, _MOST_POINTS)
        size = bucket_size(len(coordinate[part]), _MOST_POINTS)
        values = strongest(values[:, part] if index else values[part], size, index, signed=signed)
        positions.append(centres(coordinate[part], size))
    return Sheet(positions[0], positions[1], values)


def _painted(view: View, cut: Cut, values: Array, signed: bool) -> Sheet:
    x, y = (cut[f"{axis}_mesh"] for axis in cut.plane)
    across = view.window("slice", "x") or style.ends(x)
    up = view.window("slice", "y") or style.ends(y)
    return paint([Sheet(x, y, values)], across, up, _PIXELS)


def _mesh_lines(cut: Cut, colour: str) -> Json:
    def strands(places: Array) -> Array:
        few = [with_ends(n, _MOST_MESH_LINES) for n in places.shape]
        many = [with_ends(n, _MOST_POINTS) for n in places.shape]
        families = places[np.ix_(few[0], many[1])], places[np.ix_(many[0], few[1])].T
        return np.concatenate([style.joined(family) for family in families])

    x, y = (strands(cut[f"{axis}_mesh"]) for axis in cut.plane)
    line = {"color": colour, "width": 0.6}
    return style.curve("mesh", "mesh", x, y, line, opacity=0.5, **style.INERT)


def _scattered(view: View, cut: Cut, name: str) -> Json:
    kept = with_ends(len(cut[name]), _MOST_SCATTERED)
    x, y = (cut[f"{axis}_mesh"][kept] for axis in cut.plane[:2])
    values, label = cut[name][kept], labels.quantity(name)
    scale = style.colour_scale(
        view, label, values, signed=labels.is_signed(name, values), prefix="c"
    )
    size = float(np.clip(190 / np.sqrt(len(kept)), 3, 10))
    rim = {"color": style.theme(view).muted, "width": 0.3}  # or a dot at zero would vanish
    marker = {"color": values, "size": size, "line": rim, "showscale": True, **scale}
    hover = f"%{{x:.4~g}}, %{{y:.4~g}}<br>{label} = %{{marker.color:.4~g}}<extra></extra>"
    return style.curve(
        "points", label, x, y, {}, mode="markers", marker=marker, hovertemplate=hover
    )
