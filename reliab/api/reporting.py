"""The method of `Model` that writes its report."""

from typing import Unpack

from reliab.analyses.queries import compute as queries
from reliab.analyses.queries.result import Run
from reliab.errors import ReliabError
from reliab.files import File, as_path, write_whole
from reliab.request.arguments import Options
from reliab.request.cautions import warn_about
from reliab.request.model_base import ModelBase


class ReportMethods(ModelBase):
    def report(self, path: File, **options: Unpack[Options]) -> Run:
        """Write one self-contained HTML file with results, diagrams and analyses. Returns what `run` would."""
        from reliab.report.page import report

        file = as_path(path)
        if file.suffix.lower() not in (".html", ".htm"):
            raise ReliabError(f"cannot write a report to {file}: the name must end in `.html`")
        overrides = [f"{name} = {value!s}" for name, value in (options.get("params") or {}).items()]
        if options.get("time") is not None:
            overrides.append(f"time = {options['time']!s}")
        with self._scenario(options) as scenario:
            warn_about(scenario, queries.asked_at_the_mission(scenario.values))
            found = queries.run(scenario)
            if scenario.given():
                overrides.append(scenario.given())
            write_whole(file, report(scenario, found, overrides).encode())
        return found
