"""Whole models on pages: `reliab draw --pages` as a process, with its probabilities. Every event must be in the PDF.

python benchmarks/pages.py
"""

import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from common import data, row, timed
from pypdf import PdfReader

import reliab

MODELS = [("aralia", "baobab1.xml"), ("aralia", "edf9202.xml"), ("mhtgr", "MHTGR.MARD"), ("bn", "munin.bif")]


def main() -> None:
    warnings.simplefilter("ignore", reliab.ReliabWarning)
    row("model", "variables", "pages", "seconds", "MB")
    for folder, name in MODELS:
        path = data(folder, name)
        with tempfile.TemporaryDirectory() as temporary:
            output = Path(temporary, "pages.pdf")
            command = [sys.executable, "-m", "reliab", "draw", str(path), "--pages", "-o", str(output)]
            seconds, _ = timed(subprocess.run, command, capture_output=True, check=True)
            texts = [page.extract_text() for page in PdfReader(output).pages]
            megabytes = output.stat().st_size / 1e6
        variables = reliab.load(path).variables
        if any("no figure" in text for text in texts):
            sys.exit(f"{name}: some probabilities are left out")
        if folder == "aralia":
            notes_page = int(re.findall(r"index: ?page ?(\d+)", texts[0])[0])
            drawn = set(" ".join(texts[: notes_page - 1]).split())
            if missing := [variable for variable in variables if variable not in drawn]:
                sys.exit(f"{name}: {missing[0]} is on no page")
        row(name, len(variables), len(texts), seconds, megabytes)


if __name__ == "__main__":
    main()
