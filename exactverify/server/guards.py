"""What keeps other sites away from the page, and the page away from other sites."""

from flask import Request, Response

_NAMES = ("127.0.0.1", "localhost")
_HTTP_PORT = "80"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # So that no manuscript is left in the browser's cache.
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    # Under no-referrer, a browser would send our own forms with the origin "null".
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _forbidden(words: str) -> Response:
    return Response(f"{words}\n", 403, mimetype="text/plain")


def refusal(request: Request) -> Response | None:
    """Refuse a request from another site, or to a name that a site may have pointed here."""
    port = request.environ["SERVER_PORT"]
    hosts = [f"{name}:{port}" for name in _NAMES]
    if port == _HTTP_PORT:
        hosts += _NAMES
    host = request.headers.get("Host", "").lower()
    if host not in hosts:
        return _forbidden(f"This page answers only at http://{hosts[0]}/")
    is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
    if request.method == "POST":
        is_foreign |= request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if is_foreign:
        return _forbidden("This page takes no requests from other sites.")
    return None


def with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
