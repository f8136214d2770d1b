"""Streamlit's command line, kept from asking other hosts for this one's address."""

# Pages run in threads, and Altair in one would find pandas half imported by another.
import pandas  # noqa: F401
from streamlit import net_util
from streamlit.web.cli import main

from dashboards.data.desk import DESK
from data_contracts.requests import Desk


def stay_offline() -> None:
    """Streamlit makes these look-ups whenever a page of another origin tries to connect, and has no option against it."""
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def serve(arguments: list[str], desk: Desk) -> None:
    stay_offline()
    DESK.append(desk)
    main(arguments, prog_name="streamlit")
