"""What Dagster loads."""

from pipelines.core.home import Home
from pipelines.orchestration.automation import build_definitions

defs = build_definitions(Home.from_environment())
