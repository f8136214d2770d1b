"""Tell a webhook, if one is configured, that a run was refused or failed, or has raised a new alert."""

import json
import os
import re
import threading
import tomllib
import urllib.request
from contextlib import suppress
from typing import Any

from data_contracts.attempts import Attempt, Status
from data_contracts.issues import Refusal
from data_contracts.settings.text_forms import web_address
from pipelines.project import Project

VARIABLE = "FLEETCOST_WEBHOOK_URL"
TIMEOUT_SECONDS = 10.0
_MOST_LISTED = 20


def webhook_of(project: Project) -> str | None:
    """A fault elsewhere in the settings is just what must be told, so this one is sought even then."""
    if address := os.environ.get(VARIABLE):
        return address
    with suppress(Refusal):
        return project.settings()["service.webhook_url"] or None
    with suppress(Refusal, tomllib.TOMLDecodeError):
        if line := re.search(r"^\s*(?:service\.)?(webhook_url\s*=.*?)\r?$", project.settings_text(), re.MULTILINE):
            return str(tomllib.loads(line[1])["webhook_url"])
    return None


def of_a_failure(project: Project, attempt: Attempt, before: Attempt | None) -> dict[str, Any] | None:
    """None if the run before ended the same way, as each retry and each scheduled run would."""
    reasons = [str(each) for each in attempt.reasons]
    if before and before.status is attempt.status and [str(each) for each in before.reasons] == reasons:
        return None
    what = "was refused" if attempt.status is Status.REFUSED else "failed"
    text = f"fleetcost: the run of {project.folder.name} {what}, and any earlier results stay. {' '.join(reasons[:1])}"
    return {
        "event": attempt.status.value,
        "text": text,
        "reasons": reasons[:_MOST_LISTED],
        "count": attempt.reason_count,
    }


def of_alerts(project: Project, run_id: int, alerts: list[dict[str, Any]]) -> dict[str, Any] | None:
    if not alerts:
        return None
    items = ", ".join(each["item_id"] for each in alerts[:_MOST_LISTED])
    text = f"fleetcost: in {project.folder.name}, removals are well above their forecast for {items}."
    return {"event": "alert", "text": text, "run_id": run_id, "alerts": alerts[:_MOST_LISTED], "count": len(alerts)}


class _Stay(urllib.request.HTTPRedirectHandler):
    """A redirection would lead to a host that the user did not name."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def send(project: Project, notice: dict[str, Any]) -> str | None:
    """Returns why it could not be sent. The address is left out of that, since it may be a secret."""
    faults = [f"it did not answer in {TIMEOUT_SECONDS:g} seconds"]

    def post() -> None:
        try:
            if address := webhook_of(project):
                web_address(address)
                body = json.dumps({"project": project.folder.name, **notice}, default=str).encode()
                request = urllib.request.Request(address, body, {"Content-Type": "application/json"})
                is_local = re.match(r"(localhost|127\.0\.0\.1|\[::1\])(:|$)", request.host)
                proxies = urllib.request.ProxyHandler({} if is_local else None)
                urllib.request.build_opener(proxies, _Stay).open(request, timeout=TIMEOUT_SECONDS).close()
            faults.clear()
        except Exception as error:
            faults[:] = [str(getattr(error, "reason", None) or type(error).__name__)]

    # A socket's timeout is for each read, so a server that drips its answer could hold the run for ever.
    (sender := threading.Thread(target=post, daemon=True)).start()
    sender.join(TIMEOUT_SECONDS)
    return next(iter(faults.copy()), None)
