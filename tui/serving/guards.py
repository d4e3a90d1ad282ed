"""The two checks that `server.py` applies to every request.

A request must have the secret token in its path, and must not come from another site's page.
"""

import secrets

from aiohttp import web

_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


def has_token(request: web.Request, token: str) -> bool:
    """Return whether any part of the path is the token. A proxy may put its own prefix first."""
    parts = (part.encode(errors="replace") for part in request.path.split("/"))
    return any(secrets.compare_digest(part, token.encode()) for part in parts)


def _forwarded_value(request: web.Request, field: str) -> str | None:
    """Return the "host" or "proto" that the browser asked for, if a proxy has reported it.

    A web page cannot forge these headers. A browser adds no custom headers to a WebSocket, and adds
    them to a cross-site fetch only with a permission that this server never gives.
    """
    standard = request.forwarded[0].get(field) if request.forwarded else None
    x_forwarded = request.headers.get(f"X-Forwarded-{field}", "").split(",")[0].strip()
    return (x_forwarded or standard or "").lower() or None


def is_from_own_page(request: web.Request) -> bool:
    """Return whether the request's origin is this server.

    A request with no origin is allowed: it is a person opening the address, or is not from a
    browser.
    """
    if (origin := request.headers.get("Origin")) is None:
        return True
    host = _forwarded_value(request, "host") or request.host.lower()
    protocol = _forwarded_value(request, "proto")
    scheme = {"ws": "http", "wss": "https"}.get(protocol or "", protocol)
    return any(
        origin == f"{each}://{host.removesuffix(port)}"
        for each, port in _DEFAULT_PORTS.items()
        if scheme in (None, each)
    )
