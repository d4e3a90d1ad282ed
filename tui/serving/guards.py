"""Who may use the server: a request that has the token, and comes from no other site's page."""

import secrets

from aiohttp import web

_USUAL_PORTS = {"http": ":80", "https": ":443"}


def has_token(request: web.Request, token: str) -> bool:
    """It need not come first, since a proxy may leave its own prefix on the path."""
    parts = (part.encode(errors="replace") for part in request.path.split("/"))
    return any(secrets.compare_digest(part, token.encode()) for part in parts)


def _as_first_asked(request: web.Request, field: str) -> str | None:
    """The host or the proto that the browser asked for, if a proxy says.

    No page can forge these headers. A browser adds none to a WebSocket, and adds them to a
    fetch from another site only with a permission that this server never gives.
    """
    standard = request.forwarded[0].get(field) if request.forwarded else None
    usual = request.headers.get(f"X-Forwarded-{field}", "").split(",")[0].strip()
    return (usual or standard or "").lower() or None


def is_from_own_page(request: web.Request) -> bool:
    """A request that names no origin is a person opening the address, or is no browser's."""
    if (origin := request.headers.get("Origin")) is None:
        return True
    host = _as_first_asked(request, "host") or request.host.lower()
    told = _as_first_asked(request, "proto")
    scheme = {"ws": "http", "wss": "https"}.get(told or "", told)
    return any(
        origin == f"{each}://{host.removesuffix(port)}"
        for each, port in _USUAL_PORTS.items()
        if scheme in (None, each)
    )
