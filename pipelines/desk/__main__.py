"""`python -m pipelines.desk [--editable] run ... -- PROJECT` serves the dashboard, with a desk to take its requests."""

import sys
from pathlib import Path

from dashboards.server import serve
from pipelines.desk.front import FrontDesk

if __name__ == "__main__":
    editable = sys.argv[1] == "--editable"
    serve(sys.argv[1 + editable :], FrontDesk(Path(sys.argv[-1]), editable))
