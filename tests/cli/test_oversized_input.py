import subprocess
import sys

import pytest

CAPPED = (
    "import resource; resource.setrlimit(resource.RLIMIT_DATA, (800_000_000,) * 2); from "
    "smoketrace.cli.main import main; main()"
)
COMMANDS = {
    "locate": ("station,P\n", "A,10:00:00\n"),
    "mechanism": ("azimuth,takeoff,polarity\n", "1,2,1\n"),
    "stress": ("strike,dip,rake\n", "1,2,3\n"),
    "catalogue completeness": ("magnitude\n", "3.1\n"),
    "magnitude": ("station,amplitude_um,period_s,distance_deg\n", "A,1,20,30\n"),
    "batch . --metadata": ("file\n", "a.tif\n"),
    "correct --dpi 600 --paper-speed 20 --start 1950-01-01 -o a.sac": ("x_px,y_px\n", "1,2\n"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set in Linux's way")
@pytest.mark.parametrize("command", COMMANDS)
def test_too_many_bytes_or_rows_are_refused_under_a_memory_cap(tmp_path, command):
    header, row = COMMANDS[command]
    (tmp_path / "long.csv").write_text(header + row * 5_000_000)
    with (tmp_path / "huge.csv").open("w") as file:
        file.write(header + row * 100_000)
        file.truncate(4_000_000_000)
    for name in ("long.csv", "huge.csv"):
        done = subprocess.run(
            [sys.executable, "-c", CAPPED, *command.split(), name], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 2 and "limit" in done.stderr and name in done.stderr, done.stderr
