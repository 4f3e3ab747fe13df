"""The method of `Model` that writes its report."""

from typing import Unpack

from reliab.analyses.queries.attempts import attempt
from reliab.analyses.queries.compute import asked_at_the_mission
from reliab.analyses.queries.result import Run
from reliab.errors import ReliabError, recorded_warnings, warn
from reliab.files import File, as_path, write_whole
from reliab.model.inspection import is_random, lacks_probability
from reliab.request.arguments import Options
from reliab.request.cautions import warn_about
from reliab.request.model_base import ModelBase


class ReportMethods(ModelBase):
    def report(self, path: File, **options: Unpack[Options]) -> Run:
        """Write a report with requirements, results, analyses, inputs and diagrams. Returns what `run` would.

        `path` ends in .html, for one file that needs nothing else, or in .xlsx for the tables alone. If only some
        queries or asserts are refused, the report is written and says so, and then the first refusal is raised.
        """
        from reliab.report.gathering import gathered

        file = as_path(path)
        is_a_page = file.suffix.lower() in (".html", ".htm")
        if not is_a_page and file.suffix.lower() != ".xlsx":
            raise ReliabError(f"cannot write a report to {file}: the name must end in `.html` or `.xlsx`")
        with recorded_warnings() as warnings, self._scenario(options) as scenario:
            specification = scenario.specification
            warn_about(scenario, asked_at_the_mission(scenario.values))
            tried = attempt(scenario)
            asks_nothing = not specification.queries and not specification.requirements
            chances = list(filter(is_random, specification.definitions.values()))
            is_qualitative = asks_nothing and bool(chances) and all(map(lacks_probability, chances))
            if not is_qualitative and not tried.answers and not tried.verdicts:
                tried.raise_if_refused()
            report = gathered(scenario, self._specification, options, tried, warnings, with_pictures=is_a_page)
            if is_a_page:
                from reliab.report.page import page

                write_whole(file, page(report).encode())
            else:
                from reliab.report.workbook import workbook

                write_whole(file, workbook(report))
        if tried.refusals:
            warn(f"{file} is written, and says what could not be answered")
        if not is_qualitative:
            tried.raise_if_refused()
        return tried.run()
