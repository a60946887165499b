import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sparge as package

pytestmark = [
    pytest.mark.workflow,
    pytest.mark.skipif(sys.platform != "linux", reason="reads /proc"),
]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def processes_in(folder):
    """The command lines of the other processes that work in `folder`."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if (entry / "cwd").readlink() == folder and int(entry.name) != os.getpid():
                found.append((entry / "cmdline").read_bytes())
        except OSError:
            continue
    return found


def start_and_reach_a_step(folder):
    command = [sys.executable, "-m", "sparge", "run", "--cores", "1"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    wait_for(lambda: any(folder.glob("results/*/*.nc")))
    wait_for(lambda: any(b"\0sparge.steps\0" in line for line in processes_in(folder)))
    return process


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_the_same_command_resumes_an_interrupted_run(two_runs, sparge, written, number, status):
    process = start_and_reach_a_step(two_runs.folder)

    process.send_signal(number)

    assert process.wait(120) == status
    wait_for(lambda: not processes_in(two_runs.folder))
    kept = {name: at for name, at in written(two_runs.folder).items() if name.endswith(".nc")}
    assert 0 < len(kept) < 4
    two_runs.write("results/a/.rtd.nc.1.part", "half a file")
    sparge("run")
    after = written(two_runs.folder)
    assert kept.items() <= after.items()
    assert len(after) == 13  # Four results, their figures, and the five files of the report.
    assert two_runs.result("b", "rtd").mean_time.item() == pytest.approx(50, rel=0.01)


def test_a_second_live_run_is_refused(two_runs, sparge):
    first = start_and_reach_a_step(two_runs.folder)
    first.send_signal(signal.SIGSTOP)  # So that it outlasts the second, however slow that is.
    try:
        printed = sparge("run", status=2)
    finally:
        first.send_signal(signal.SIGCONT)

    assert printed.startswith("Another run is already in progress")
    assert first.wait(120) == 0


def test_a_full_disk_is_named_and_the_run_resumes(two_runs, sparge, private_mounts, tmp_path):
    script = """
        mkdir small; mount -t tmpfs -o size=180k none small; cp -r "$1"/* small
        "$2" -m sparge run small; echo "status $?"
        mount -o remount,size=50m small
        "$2" -m sparge run small && cp -r small/results "$1"
    """
    command = [*private_mounts, "sh", "-c", script, "sh"]

    printed = sparge(two_runs.folder, sys.executable, command=command, cwd=tmp_path)

    assert "the disk is full" in printed
    assert "status 1" in printed
    assert two_runs.result("a", "rtd").mean_time.item() == pytest.approx(40, rel=0.01)


def test_a_read_only_install_with_a_read_only_home_works(
    two_runs, sparge, private_mounts, tmp_path
):
    two_runs.settings("""\
        column: {diameter: 19 cm, height: 60 cm}
        runs:
          a:
            gas_velocity: 10 cm/s
            carpt: {positions: raw_data/track.csv}
            truth: {tracking_time: 2 min}
        """)
    (tmp_path / "home").mkdir()
    script = """
        set -e; python=$1; shift
        for folder in "$@"; do mount --bind -o ro "$folder" "$folder"; done
        "$python" -m sparge simulate .; "$python" -m sparge run
    """
    folders = [tmp_path / "home", sys.prefix, Path(package.__file__).parent]
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG", "MPL", "NUMBA"))}

    printed = sparge(
        sys.executable,
        *folders,
        command=[*private_mounts, "sh", "-c", script, "sh"],
        env=environment | {"HOME": str(tmp_path / "home")},
    )

    assert "Centre velocity, CARPT" in printed
