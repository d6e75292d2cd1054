"""Only the page itself may talk to the server, and the page may talk to nothing else."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class Guard:
    """Any website can make a browser call loopback, but it cannot forge the Host or the Origin."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        suffix = "" if port == 80 else f":{port}"
        self.hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await self._responder(scope)(scope, receive, send_with_headers)

    def _responder(self, scope: Scope) -> ASGIApp:
        if scope["type"] == "lifespan":
            return self.app
        headers = Headers(scope=scope)
        host, origin = headers.get("host"), headers.get("origin")
        ours = host in self.hosts and origin in (None, f"http://{host}")
        if scope["type"] == "websocket":
            return self.app if ours and origin else WebSocketClose()
        if not ours:
            return PlainTextResponse("Forbidden", 403)
        # Files come through the WebSocket, which limits their size. Shiny's own uploads do not.
        if scope["method"] not in ("GET", "HEAD"):
            return PlainTextResponse("Method not allowed", 405)
        return self.app
