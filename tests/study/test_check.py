import re

import pytest

from sheetwave.cli import main
from study.study_samples import write_study


def check(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["check", *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


def test_shows_what_to_expect_and_draws_without_running_a_python_material(tmp_path, capsys):
    (tmp_path / "glass.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    study = write_study(tmp_path, {"{n: 1.46}": "{python: 'glass:eps'}"})
    picture = tmp_path / "structure.png"
    status, out, _ = check(capsys, study, "--set", "height.count=1000", "--plot", picture)
    assert status == 0
    assert "points   3,000\n" in out
    for line in (r"time +about \d", r"memory +\d", r"disk +at most \d", "note .*1140 pm/V"):
        assert re.search(f"^{line}", out, re.MULTILINE)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert not (tmp_path / "ran").exists()


def test_bad_input_is_one_line_and_status_2(tmp_path, capsys):
    status, out, error = check(capsys, write_study(tmp_path, {"20 deg": "90 deg"}))
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "source.theta" in error


def test_a_point_that_does_not_fit_is_refused_with_the_estimate(tmp_path, capsys):
    study = write_study(tmp_path, {"orders: 5": "orders: 2000"})
    status, _, error = check(capsys, study, "--memory", "500MB")
    assert status == 2
    assert "needs an estimated" in error


def test_with_a_tolerance_the_memory_is_its_limit(tmp_path, capsys):
    study = write_study(tmp_path, {"orders: 5": "tolerance: 0.1", "count: 6": "count: 1"})
    assert "memory   1.7 GiB a point at most" in check(capsys, study)[1]
