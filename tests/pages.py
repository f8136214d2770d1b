"""A page of the dashboard, without a browser."""

import sys

from streamlit.testing.v1 import AppTest


def _script(project, path):
    from pathlib import Path

    from dashboards.app import show_alone

    show_alone(Path(project), path)


def visit(folder, path, **selection):
    app = AppTest.from_function(_script, args=(str(folder), path), default_timeout=120)
    app.query_params.update(selection)
    main = sys.modules["__main__"]
    try:
        app.run()
    finally:
        # Streamlit leaves its script there, and later tests' worker processes would run it.
        sys.modules["__main__"] = main
    assert [each.value for each in app.exception] == [], path
    return app


def words(app):
    return " ".join([*(each.proto.body for each in app.main.get("html")), *(each.value for each in app.main.markdown)])
