"""The command line: its options, help, completion and exit codes."""

import json
import shutil
import subprocess

import pytest

from reliab.analyses.queries import compute as queries
from reliab.cli.registry import COMMANDS

from support.common import EXAMPLES, close
from support.samples import tangle

COOLING = EXAMPLES / "cooling.rel"


def test_query_as_json(cli):
    (result,) = json.loads(cli("query", COOLING, "storm", "--given", "alarm=true", "--json").out)["results"]
    assert result["target"] == "storm"
    assert result["probability"] == result["distribution"]["true"] == close(0.307863015087)
    assert result["engine"]


def test_soft_evidence_settings_and_time(cli):
    ending = cli("query", COOLING, "storm", "-g", "storm=true:3,false:1", "--set", "storm=0.2", "--time", "2 days")
    assert "0.428571429" in ending.out
    assert "48 h" in ending.out


def test_exit_codes(cli, write):
    assert cli("check", COOLING).code == 0
    failed = cli("run", COOLING, "--set", "pump_a=0.5", "--set", "pump_b=0.5")
    assert (failed.code, "FAILS" in failed.out) == (1, True)
    assert cli("check", write("bad.rel", "event a = 2"))[:2] == (2, "")
    assert cli("run", "missing.rel") == (2, "", "reliab: error: cannot read missing.rel: no such file or directory\n")
    assert cli("run", COOLING, "--no-such-flag").code == 2
    refused = cli("query", write("big.rel", tangle(400)), "--max-memory", "2MB")
    assert (refused.code, refused.out, "too large" in refused.err) == (3, "", True)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, command):
    assert f"Examples:\n  reliab {command} " in cli(command, "--help").out


@pytest.mark.parametrize(
    "error", [KeyError("pumps.all"), RecursionError("too deep"), BaseException("a panic\nin Rust")]
)
def test_a_crash_has_its_own_exit_code(cli, write, monkeypatch, error):
    def crash(_):
        raise error

    monkeypatch.setattr(queries, "queries_of", crash)
    code, out, err = cli("run", write("m.rel", "event a = 0.1"))
    assert (code, out, len(err.splitlines())) == (4, "", 1)
    assert type(error).__name__ in err
    assert "Please report it" in err


def test_explain(cli, write):
    shown = cli("query", write("t.rel", tangle(12)), "--explain").out
    assert all(word in shown for word in ("simplify", "Modules", "Nodes", "Seconds", "largest table"))


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is not installed")
def test_bash_completion(cli, write):
    script = cli("completion", "bash").out
    ask = f'source {write("c.sh", script)}; COMP_WORDS=(reliab cutsets m.rel --max-o); COMP_CWORD=3; _shtab_reliab; echo "${{COMPREPLY[@]}}"'
    assert subprocess.run(["bash", "-c", ask], capture_output=True).stdout == b"--max-order\n"
