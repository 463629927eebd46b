"""Variables' names as they are written in figures."""

import html
import re

_SYMBOLS = {
    "abm": "⟨A·B⟩",
    "divu": "∇·u",
    "dt": "δt",
    "eint": "E<sub>int</sub>",
    "ekin": "E<sub>kin</sub>",
    "emag": "E<sub>mag</sub>",
    "epot": "E<sub>pot</sub>",
    "etot": "E<sub>tot</sub>",
    "jbm": "⟨J·B⟩",
    "lnrho": "ln ρ",
    "oum": "⟨ω·u⟩",
    "rho": "ρ",
    "rhom": "⟨ρ⟩",
    "rhomax": "ρ<sub>max</sub>",
    "rhomin": "ρ<sub>min</sub>",
    "ss": "s",
    "ssm": "⟨s⟩",
    "tt": "T",
}
_VECTORS = {"u": "u", "b": "B", "a": "A", "j": "J", "o": "ω"}
_VECTOR_NAMES = {
    "u": "Velocity",
    "b": "Magnetic field",
    "a": "Vector potential",
    "j": "Current density",
    "o": "Vorticity",
}


def literal(text: str) -> str:
    """Text that Plotly shows as it is: neither as markup, nor as TeX, nor as a template."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def symbol(name: str) -> str:
    """A variable's symbol in Plotly's markup, or its name if it has none."""
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if match := re.fullmatch(r"([ubajo])([xyz]?)(rms|max|)", name):
        return f"{_VECTORS[match[1]]}<sub>{','.join(filter(None, match.groups()[1:]))}</sub>"
    if match := re.fullmatch(r"bm([xyz])", name):
        return f"mean B({match[1]})"
    if match := re.fullmatch(r"(.+)_(drift|error)", name):
        return symbol(match[1])
    return literal(name)


def plain_symbol(name: str) -> str:
    """The symbol as plain text, for a menu or a caption."""
    return html.unescape(re.sub(r"</?sub>", "", symbol(name)))


def is_component(name: str) -> bool:
    return re.fullmatch(r"[ubajo][xyz]", name) is not None


def vector_symbol(component: str) -> str:
    return _VECTORS[component[0]]


def vector_name(component: str) -> str:
    return _VECTOR_NAMES[component[0]]


def described(name: str, long_name: str) -> str:
    """A field as a caption begins: "Magnetic field Bx", "Density"."""
    if is_component(name):
        return f"{vector_name(name)} {plain_symbol(name)}"
    return capitalised(long_name)


def capitalised(text: str) -> str:
    """Only a word is raised, not a symbol such as x or ρ, nor "rms"."""
    return text[0].upper() + text[1:] if re.match(r"(?!rms|ln )[a-z]{2}", text) else text


def at_time(time: float) -> str:
    return f"t = {time:.4g}" if time < 1e4 else f"t = {time:.0f}"
