import contextvars
import csv
import json
import shutil
import subprocess
import sys
import time

import numpy as np
import obspy
import psutil
import pytest

from seismo_core.archive import SheetOutcome, digitize_folder, read_summary, worker
from seismo_core.archive.jobs import read_jobs
from seismo_core.archive.outcomes import reviewed_in, set_reviewed, write_result
from seismo_core.formats.input_file import InputFile
from seismo_core.scan.source import fingerprint
from seismo_core.study import load_study, save_study
from support.archive import FACTS, write_archive
from support.data import ROOT, UNDER_WINE, correlation
from support.drum import drum


def results_in(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.rglob("*.result.json")}


def test_good_and_bad_sheets_and_their_metadata(run, tmp_path):
    folder = tmp_path / "Çınarcık"
    rows = [
        f"broken.tif;{FACTS}",
        f"lost.tif;{FACTS}",
        f"../away.tif;{FACTS}",
        "untimed.tif;ISK",
        f"typo.tif;{FACTS.replace('29,06', '290 E')}",
    ]
    write_archive(folder, ["1912/İ.tif"], rows)
    for name in ("untimed.tif", "unlisted.tif", "typo.tif"):
        shutil.copy(folder / "1912/İ.tif", folder / name)
    (folder / "broken.tif").write_bytes((folder / "untimed.tif").read_bytes()[:5000])
    code, out, err = run("batch", folder, "--json")
    output = folder / "digitized"
    counts = {key: value for key, value in json.loads(out).items() if key not in ("notices", "inputs")}
    assert (code, counts) == (
        0,
        {"sheets": 7, "done": 1, "untimed": 1, "failed": 5, "summary": str(output / "summary.csv")},
    )
    assert "5 of 5" in err
    queue = read_summary(output / "summary.csv")
    assert [outcome.state for outcome in queue] == ["failed"] * 5 + ["untimed", "done"]
    causes = {outcome.sheet: outcome.remarks for outcome in queue}
    assert (
        "no row" in causes["unlisted.tif"]
        and "longitude" in causes["typo.tif"]
        and "within the folder" in causes["Line 5"]
    )

    (trace,), (_, seconds, height) = obspy.read(output / "1912/İ.tif.sac"), drum()
    truth = np.interp(trace.times(reftime=obspy.UTCDateTime(1912, 8, 9, 1)) + 20, seconds, height)
    assert correlation(trace.data, truth) > 0.98 and trace.id == ".ISK..LHZ" and (output / "1912/İ.tif.sac.pz").exists()
    with (output / "folds.csv").open(encoding="utf-8-sig") as file:
        good, bare = csv.DictReader(file)
    wanted = {
        "site_name": "İstanbul",
        "latitude": "41.065",
        "dip_deg": "-90",
        "galvo_period_s": "12",
        "resolution_dpi": "400",
        "missing": "",
    }
    assert {name: good[name] for name in wanted} == wanted and good["end_time"].startswith("1912-08-09T02:06")
    assert "start_time" in bare["missing"] and "original_location" in bare["missing"]

    before, study = results_in(output), load_study(output / "1912/İ.tif.smoketrace")
    save_study(
        study.put("events", "event-1", study.events["event-1"].changed(name="Mürefte")),
        output / "1912/İ.tif.smoketrace",
    )
    (folder / "metadata.csv").write_text(
        "file,first_mark\n1912/İ.tif,1912-08-10 00:00\nuntimed.tif,1912-08-11 00:00\n", "utf-8"
    )
    again = {outcome.sheet: outcome for outcome in digitize_folder(folder, folder / "metadata.csv", output)}
    assert again["untimed.tif"].state == "done" and "has been edited" in again["1912/İ.tif"].remarks
    assert results_in(output)["İ.tif.result.json"] == before["İ.tif.result.json"]


def test_it_resumes_after_a_kill(run, tmp_path):
    output = write_archive(tmp_path, [f"{n}.tif" for n in range(4)]) / "digitized"
    first = psutil.Popen(
        [sys.executable, "-m", "smoketrace", "batch", tmp_path, "--workers", "1"], stderr=subprocess.PIPE
    )
    assert b"1 of 4" in first.stderr.readline()
    for process in (first, *first.children(recursive=True)):
        process.kill()
    first.communicate()
    before = results_in(output)
    _, out, err = run("batch", tmp_path, "--json")
    assert json.loads(out)["done"] == 4 and err.count(" of 4: ") == 4 - len(before) > 0
    assert before.items() <= results_in(output).items()


def test_a_dead_worker_loses_nothing(tmp_path):
    write_archive(tmp_path, [f"{n}.tif" for n in range(3)])
    killed = []

    def kill_one(_):
        workers = [
            child
            for child in psutil.Process().children()
            if child.status() != "zombie" and "spawn_main" in " ".join(child.cmdline())
        ]
        if workers and not killed:
            workers[0].kill()
            killed.append(workers[0])

    outcomes = digitize_folder(tmp_path, tmp_path / "metadata.csv", tmp_path / "out", workers=2, progress=kill_one)
    assert killed and [outcome.state for outcome in outcomes] == ["done"] * 3


def dask_or_skip():
    if UNDER_WINE:
        pytest.skip("dask's own start hangs under Wine")
    return pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback."""
    distributed = dask_or_skip()
    dask, found = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    quiet, common = (
        {"stderr": subprocess.DEVNULL, "cwd": tmp_path},
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", found],
    )
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *common], **quiet)]
    processes += [
        subprocess.Popen([*dask, "worker", "--nthreads", "1", "--no-nanny", *common], **quiet) for _ in range(2)
    ]
    try:
        with distributed.Client(scheduler_file=str(found), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_on_a_cluster_that_loses_a_worker(run, tmp_path, cluster):
    client, processes = cluster
    folder = write_archive(tmp_path / "scans", [f"{n}.tif" for n in range(4)], [f"lost.tif;{FACTS}"])
    command = [
        sys.executable,
        "-m",
        "smoketrace",
        "batch",
        folder,
        "--scheduler",
        client.scheduler.address,
        "--format",
        "mseed",
        "--json",
    ]
    batch = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    while not all(client.processing().values()) and batch.poll() is None:
        time.sleep(0.05)
    processes[1].kill()
    result = json.loads(batch.communicate(timeout=200)[0])
    assert (result["done"], result["failed"]) == (4, 1) and len(obspy.read(folder / "digitized/*.mseed")) == 4


def test_on_a_cluster_only_the_sheet_that_kills_its_worker_fails(tmp_path):
    distributed = dask_or_skip()
    folder = write_archive(tmp_path / "scans", ["0-deadly.tif", "1.tif", "2.tif"])
    (tmp_path / "deadly.py").write_text(
        "import os, pathlib\n"
        "from seismo_core.archive import worker\n"
        "def deadly(job, digitize=worker._digitize):\n"
        "    if 'deadly' in job.sheet:\n"
        f"        pathlib.Path({str(tmp_path)!r}, f'died-{{os.getpid()}}').touch()\n"
        "        os._exit(1)\n"
        "    return digitize(job)\n"
        "worker._digitize = deadly\n"
    )
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        preload=[str(tmp_path / "deadly.py")],
    ) as cluster:
        outcomes = digitize_folder(
            folder, folder / "metadata.csv", tmp_path / "out", scheduler=cluster.scheduler_address
        )
    assert [outcome.state for outcome in sorted(outcomes, key=lambda outcome: outcome.sheet)] == [
        "failed",
        "done",
        "done",
    ], outcomes
    assert len(list(tmp_path.glob("died-*"))) == 2


def test_bad_input(run, tmp_path):
    assert "metadata.csv" in run("batch", tmp_path)[2] and "not a folder" in run("batch", tmp_path / "none")[2]
    (tmp_path / "metadata.csv").write_text("file\na.tif\n")
    code, _, err = run("batch", tmp_path, "-o", tmp_path)
    assert code == 2 and "of its own" in err


def test_a_gain_with_a_thousands_mark_is_never_read_as_a_small_one(tmp_path):
    table = tmp_path / "metadata.csv"
    table.write_text('file,gain,period_s,damping\na.tif,"1,500",12.5 s,0.4\n')
    (job,), _ = read_jobs(tmp_path, InputFile(table), tmp_path / "out", ".sac")
    assert (job.instrument().gain, job.instrument().period_s) == (1500, 12.5)
    table.write_text('file,gain\na.tif,"1,500"\nb.tif,700\n')
    assert "decimals or thousands" in read_jobs(tmp_path, InputFile(table), tmp_path / "out", ".sac")[1]["a.tif"]


def edit(path, name="Mürefte"):
    study = load_study(path)
    save_study(study.put("events", "event-1", study.events["event-1"].changed(name=name)), path)
    return path.read_bytes()


def change_the_rows(folder):
    table = folder / "metadata.csv"
    table.write_bytes(table.read_bytes().replace(b"01:00", b"02:00"))


def test_an_edited_study_outlives_its_result_file_and_only_a_sheet_traced_again_loses_its_tick(run, tmp_path):
    output = write_archive(tmp_path, ["edited.tif", "plain.tif"]) / "digitized"
    run("batch", tmp_path)
    edited = edit(output / "edited.tif.smoketrace")
    save_study(load_study(output / "plain.tif.smoketrace"), output / "plain.tif.smoketrace")  # that is no edit
    for name in ("edited.tif", "plain.tif"):
        (output / f"{name}.result.json").unlink()
        set_reviewed(output, name, True)
    code, out, err = run("batch", tmp_path, "--json")
    assert (code, json.loads(out)["done"]) == (0, 2) and "edited: edited.tif. Give --overwrite" in err
    assert (output / "edited.tif.smoketrace").read_bytes() == edited
    assert list(results_in(output)) == ["plain.tif.result.json"] and reviewed_in(output) == {"edited.tif"}
    summary = {outcome.sheet: outcome for outcome in read_summary(output / "summary.csv")}
    assert summary["edited.tif"].lines == 10 and "has been edited" in summary["edited.tif"].remarks
    run("batch", tmp_path, "--overwrite")
    assert load_study(output / "edited.tif.smoketrace").events["event-1"].name == "" and not reviewed_in(output)


def test_a_study_that_is_saved_while_its_sheet_is_traced_is_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("SMOKETRACE_THREADS", "1")  # as the worker sets it
    write_archive(tmp_path, ["a.tif"])
    (job,), _ = read_jobs(tmp_path, InputFile(tmp_path / "metadata.csv"), tmp_path / "out", ".sac")
    assert worker.work(job).state == "done"
    change_the_rows(tmp_path)
    (job,), _ = read_jobs(tmp_path, InputFile(tmp_path / "metadata.csv"), tmp_path / "out", ".sac")
    assert worker.finished(job) is None
    saved, trace, waveform = [], worker._traced, job.target(".sac").read_bytes()

    def traced_while_another_program_saves(job, files):
        saved.append(contextvars.Context().run(edit, job.target(".smoketrace")))
        return trace(job, files)

    monkeypatch.setattr(worker, "_traced", traced_while_another_program_saves)
    assert worker.work(job).protected
    assert [job.target(".smoketrace").read_bytes()] == saved and job.target(".sac").read_bytes() == waveform


def test_an_unedited_study_of_an_earlier_release_is_traced_again(tmp_path):
    write_archive(tmp_path, ["a.tif"])
    (job,), _ = read_jobs(tmp_path, InputFile(tmp_path / "metadata.csv"), tmp_path, ".sac")
    study = shutil.copy(ROOT / "tests/study/samples/format-2.smoketrace", job.target(".smoketrace"))
    write_result(tmp_path, SheetOutcome(sheet="a.tif", state="untimed", study_fingerprint=fingerprint(study)))
    assert worker.finished(job) is None
    edit(study)
    assert worker.finished(job).protected


def test_a_summary_of_the_users_own_is_not_replaced(run, tmp_path):
    write_archive(tmp_path / "scans", ["a.tif"])
    (tmp_path / "summary.csv").write_text("event,remark\n1912,good\n")
    code, _, err = run("batch", tmp_path / "scans", "-o", tmp_path)
    assert code == 2 and "--overwrite" in err and not list(tmp_path.glob("a.tif*"))


def test_workers_that_die_as_they_start_do_not_hang_the_batch(tmp_path):
    write_archive(tmp_path, ["a.tif"])
    (tmp_path / "script.py").write_text(
        "import os\n"
        "if __name__ != '__main__':\n"
        "    os._exit(1)\n"
        "from seismo_core.archive import digitize_folder\n"
        "print(digitize_folder('.', 'metadata.csv', 'out')[0].remarks)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert "died twice" in done.stdout, done.stderr
