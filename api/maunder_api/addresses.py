"""Which addresses are this machine's alone."""

from ipaddress import ip_address


def is_loopback(host: str) -> bool:
    """By the text alone: a name that resolves to loopback now may not the next time."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
