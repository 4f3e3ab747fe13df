"""`--watch`. In most tests the pause between two looks at the files is where the user acts."""

import gc
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from reliab import watch
from reliab.cli import repeating
from reliab.model.specification import Specification

from support.marks import posix_only


@pytest.fixture
def watched(cli, monkeypatch):
    """Runs a command with `--watch`. After each round comes the next of `actions`, and after the last, Ctrl-C."""

    def run(words, *actions):
        waiting = list(actions)
        next_save = repeating._next_save

        def after_an_action(record):
            if not waiting:
                raise KeyboardInterrupt
            waiting.pop(0)()
            assert record.changed(), "the change is not seen"
            return next_save(record)

        monkeypatch.setattr(repeating, "_POLL_SECONDS", 0)
        monkeypatch.setattr(repeating, "_next_save", after_an_action)
        ending = cli(*words.split(), "--watch")
        assert ending.code == 130, ending.err
        return ending

    return run


def answers(ending):
    return [line.split()[2] for line in ending.out.splitlines() if line.startswith("top ")]


def test_includes_tables_and_saves_by_rename_are_followed(watched, write):
    write("m.rel", 'include "sub/a.rel"; data "b.csv"; gate top = a and b')
    write("sub/a.rel", "event a = 0.5")
    write("b.csv", "name,probability\nb,0.5\n")
    ending = watched(
        "run m.rel",
        lambda: write("sub/a.rel", "event a = 0.25"),
        lambda: os.replace(write("new.tmp", "name,probability\nb,0.1\n"), "b.csv"),
    )
    assert answers(ending) == ["0.25", "0.125", "0.025"]
    assert "b.csv changed" in ending.err
    assert "error" not in ending.err


def test_it_goes_on_after_errors_and_waits_for_missing_files(watched, write):
    ending = watched(
        "run m.rel",
        lambda: write("m.rel", 'include "a.rel"; gate top = not a'),
        lambda: write("a.rel", "event a = = 0.25"),
        lambda: write("a.rel", "event a = 0.25"),
        lambda: os.remove("a.rel"),
    )
    assert answers(ending) == ["0.75"]
    assert ending.err.count("failed, so any output that it did not write again is out of date") == 4


def test_each_round_has_its_warnings_and_its_verdict(watched, write):
    text = "event a = 0.5; gate top = parallel(a, a); assert P(top) < 0.1"
    ending = watched(f"run {write('m.rel', text)}", lambda: write("m.rel", text + "\n"))
    assert ending.err.count("is listed twice") == ending.err.count("an assert did not pass") == 2


def test_the_time_limit_is_for_each_round(watched, write, monkeypatch):
    skipped = []
    monkeypatch.setattr(watch, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + sum(skipped)))
    write("m.rel", "event top = 0.5")
    ending = watched("run m.rel --timeout 100", lambda: (skipped.append(1000), write("m.rel", "event top = 0.25")))
    assert answers(ending) == ["0.5", "0.25"]


@pytest.mark.parametrize(
    ("command", "output"), [("draw", "m.dot"), pytest.param("report", "m.html", marks=pytest.mark.slow)]
)
def test_files_are_written_again(watched, write, command, output):
    write("m.rel", "event first = 0.5; gate top = not first")
    watched(f"{command} m.rel -o {output}", lambda: write("m.rel", "event renewed = 0.5; gate top = not renewed"))
    assert "renewed" in Path(output).read_text(encoding="utf-8")


def test_a_mistake_that_no_save_can_mend_ends_it(cli, write):
    code, _, err = cli("run", write("m.rel", "event a = 0.5"), "--watch", "--tolerance", "0.1")
    assert (code, err) == (2, "reliab: error: --tolerance goes with --bounds; other answers are exact\n")


def test_no_round_leaves_its_model_behind(watched, write):
    counts = []

    def save():
        counts.append(sum(type(each) is Specification for each in gc.get_objects()))
        write("m.rel", "event a = exponential(1e-3); mission 10; gate top = not a" + "\n" * len(counts))

    save()
    gc.disable()
    try:
        watched("run m.rel", save, save, save)
    finally:
        gc.enable()
    assert counts[1] == counts[3]


@pytest.mark.slow
@posix_only
def test_as_a_process_until_ctrl_c(write):
    words = [sys.executable, "-m", "reliab", "run", write("m.rel", "event top = 0.5"), "--watch"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "done; watching 1 file" in process.stderr.readline()
            write("m.rel", "event top = 0.125")
            assert "m.rel changed" in process.stderr.readline()
            assert "done" in process.stderr.readline()
        finally:
            process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, err, "0.125" in out) == (130, "", True)
