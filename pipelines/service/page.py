"""`python -m pipelines.service.page ...` is Dagster's web server, deaf to any name but this machine's own.

It has no login and can start runs. Otherwise any web page could reach it, by pointing a name of its own at this machine.
"""

from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any
from urllib.parse import urlsplit

from pipelines.service.daemon import poll_seldom

Scope = MutableMapping[str, Any]
Application = Callable[[Scope, Any, Any], Awaitable[None]]
_OWN_NAMES = ("127.0.0.1", "localhost")


def _is_own(scope: Scope) -> bool:
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    host = headers.get("host", "")
    return host.partition(":")[0] in _OWN_NAMES and urlsplit(headers.get("origin", f"//{host}")).netloc == host


def only_for_this_machine(application: Application) -> Application:
    async def guarded(scope: Scope, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan" or _is_own(scope):
            await application(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": [(b"content-type", b"text/plain")]})
            await send({"type": "http.response.body", "body": b"This page answers only to 127.0.0.1 and localhost."})

    return guarded


def main() -> None:
    """Dagster's command has no option for this, so the application is wrapped as it is made."""
    from dagster_webserver import cli

    make = cli.create_app_from_workspace_process_context
    setattr(cli, make.__name__, lambda *given, **named: only_for_this_machine(make(*given, **named)))
    poll_seldom()
    cli.main()


if __name__ == "__main__":
    main()
