import subprocess
import sys

import pandas as pd
import psutil
import pytest

from sqc_geo import run_study
from sqc_geo.study import processes
from tests.study.hamlet import contents, on_each_step, write_study

# As a user writes it, with no `if __name__ == "__main__"`.
SCRIPT = """
import logging, sys
import sqc_geo

logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message)s")
sqc_geo.run_study(*sys.argv[1:], jobs=2)
"""


def workers_of(process):
    return [child for child in process.children() if "sqc_geo.study.worker" in child.cmdline()]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_processes_give_the_same_results_though_one_is_killed(mixed, tmp_path):
    steps = []

    def kill_one(words):
        steps.append(words)
        if words == "Planning cut":
            workers_of(psutil.Process())[0].kill()

    with on_each_step(kill_one):
        table = run_study(mixed.study, tmp_path, jobs=2)
    assert any(words.startswith("A worker stopped") for words in steps)
    pd.testing.assert_frame_equal(table, mixed.table)
    same = ("summary.json", "settings.toml", "report.html", "map.png")
    assert contents(tmp_path, *same) == contents(mixed.out, *same)
    assert workers_of(psutil.Process()) == []


def test_a_scenario_that_kills_every_worker_fails(tmp_path, monkeypatch):
    def doomed(_):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-c", ""], **pipes)

    monkeypatch.setattr(processes._Worker, "_start", doomed)
    table = run_study(write_study(tmp_path, "grid.seed = [1, 2, 3]"), tmp_path / "out", jobs=2)
    assert table["error"].str.contains("was killed").tolist() == [True] * 3


def test_a_killed_script_leaves_no_worker_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    study = write_study(tmp_path, "grid.seed = [1, 2, 3, 4]")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", study, tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        first = next(line for line in script.stdout if line.startswith("Finished: "))
        family = psutil.Process(script.pid).children(recursive=True)
        script.kill()
    assert len(family) >= 2
    for _ in range(600):
        if all(map(has_ended, family)):
            break
        psutil.wait_procs(family, timeout=0.1)
    else:
        pytest.fail("a worker outlived its study")
    steps = []
    with on_each_step(steps.append):
        assert set(run_study(study, tmp_path / "out")["status"]) == {"ok"}
    assert first.strip().replace("Finished", "Up to date") in steps
    assert any(words.startswith("Planning") for words in steps)
