"""Benchmark campaigns and their reports."""

import csv
import json
import os
import socket
import subprocess
from contextlib import ExitStack

import pytest

from checker import write_certificate
from mrp_jit.cores import cores
from mrp_suite.campaign.significance import compare
from reference_mip import prove
from tests.commands import Forked, command, is_running, mrp, mrp_json, script, wait_until
from tests.instances import small

NAME = r"+<b>x</b> & $a_1$ \input|[y]"


def rows(out):
    with open(out / "results.csv") as file:
        return list(csv.DictReader(file))


def logging_solver(tmp_path):
    """Notes `pid seed` in the file `starts`. While the file `hold` exists, seeds above 2 hang."""
    body = (
        f"print(os.getpid(), flag['-s'], file=open({str(tmp_path / 'starts')!r}, 'a'), flush=True)\n"
        f"while int(flag['-s']) > 2 and os.path.exists({str(tmp_path / 'hold')!r}): time.sleep(0.02)\n"
        "copy()"
    )
    (tmp_path / "starts").touch()
    return "mine=" + script(tmp_path, body), lambda: [
        line.split() for line in (tmp_path / "starts").read_text().splitlines()
    ]


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler on this machine, and a function that starts a program beside it."""
    if cores() < 2:
        pytest.skip("two threads need two cores")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with ExitStack() as stack:

        def start(*words, program="dask"):
            folder = tmp_path / f"node{len(list(tmp_path.glob('node*')))}"
            folder.mkdir()
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            argv = command(*words, *local * (program == "dask"), program=program)
            process = stack.enter_context(subprocess.Popen(argv, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start.scheduler = start("scheduler", "--port", port)
        yield f"tcp://127.0.0.1:{port}", start


def test_a_run_that_never_searched_is_not_ok(files, tmp_path):
    found = mrp_json("bench", tmp_path, "--solver", "smart", "-t", 0.001, "--grace", 60, "--out", tmp_path / "out")
    assert found["statuses"] == {"idle": 1}


def test_only_what_is_new_runs_and_other_settings_are_refused(files, tmp_path):
    solver, starts = logging_solver(tmp_path)
    bench = ["bench", tmp_path, "--out", tmp_path / "out", "-t", 50, "--solver", solver]
    assert [mrp_json(*bench, "--seeds", seeds)["new"] for seeds in (2, 2, 3)] == [2, 0, 1]
    assert sorted(seed for _, seed in starts()) == ["1", "2", "3"]
    assert "time limit was 50 s and is now 9 s" in mrp(*bench, "-t", 9).stderr
    assert "solver mine had command" in mrp(*bench[:-1], solver + " -x 1").stderr
    files[1].write_text("0 1 0 2")
    assert "instance small has other content" in mrp(*bench).stderr


def test_a_killed_campaign_resumes_and_leaves_no_solver_behind(files, tmp_path):
    (solver, starts), out = logging_solver(tmp_path), tmp_path / "out"
    bench = ["bench", tmp_path, "--out", out, "-t", 250, "--seeds", 4, "--threads", cores(), "--solver", solver]
    (tmp_path / "hold").touch()
    (scratch := tmp_path / "scratch").mkdir()
    with subprocess.Popen(command(*bench), env=os.environ | {"TMPDIR": str(scratch)}) as campaign:
        wait_until(lambda: len(starts()) == 3)
        assert "another mrp bench" in mrp(*bench).stderr
        assert len(starts()) == 3, "a run that takes all cores runs alone"
        campaign.kill()
    wait_until(lambda: not is_running(starts()[2][0]), 20)
    (tmp_path / "hold").unlink()
    assert list(scratch.iterdir())
    assert mrp_json(*bench, env={"TMPDIR": str(scratch)})["new"] == 2 and not list(scratch.iterdir())
    assert [seed for _, seed in starts()] == ["1", "2", "3", "3", "4"]
    assert [(row["seed"], row["cost"]) for row in rows(out)] == [(seed, "153") for seed in "1234"]


def test_the_report_counts_failures_and_keeps_names_as_text(files, tmp_path):
    out, liar = tmp_path / "out", script(tmp_path, "print('cost 1'); open(flag['-o'], 'w').write('0 1 0 1')")
    solvers = ["--solver", "smart=smart --iterations 999", "--solver", f"{NAME}={liar}"]
    assert mrp_json("bench", tmp_path, "--out", out, "--seeds", 6, *solvers)["statuses"] == {"ok": 6, "infeasible": 6}
    assert {(row["solver"], row["cost"]) for row in rows(out) if row["status"] != "ok"} == {(f"'{NAME}", "")}
    tables = mrp_json("report", out)["tables"]
    (costs,) = tables["Costs"]
    assert costs[f"{NAME} mean"] == 153 and costs["failed"] == [f"{NAME} mean"]
    assert tables["Paired Wilcoxon tests"][0]["finding"] == "smart is better"
    page, latex = (out / "report.html").read_text(), (out / "report.tex").read_text()
    assert "<b>" not in page and "&lt;b&gt;x" in page and page.count('src="data:image/png') == page.count("src=") == 3
    assert r"\& \$a\_1\$ \textbackslash{}input" in latex and r"input\|\[y\]" in (out / "report.md").read_text()
    with Forked("report", out, variables={"COLUMNS": "200"}) as report:
        assert "[y]" in report.finish().stdout


def test_wilcoxon_findings():
    test = compare([[1, 2, 3, 4, 5, 6]], "a", "b")
    assert (test.finding, test.shown_p) == ("b is better", "0.031")
    assert compare([[-1, 2, -3, 4, -5, -6]], "a", "b").finding == "no significant difference; a is ahead"
    assert compare([[1, 0, 0, 0, 0, 0]], "a", "b").finding == "too few runs to tell: 1 seed differs, 6 are needed"
    assert compare([[1] * 5, [2] * 5], "a", "b").finding.startswith("too few instances")


def test_damaged_campaigns_are_named(files, tmp_path):
    out = tmp_path / "out"
    assert "no campaign.json" in mrp("report", tmp_path).stderr
    mrp_json("bench", tmp_path, "--out", out, "--solver", logging_solver(tmp_path)[0])
    (out / "runs/mine/small/1.json").write_text("{")
    done = mrp("report", out)
    assert done.returncode == 2 and "1.json: damaged" in done.stderr
    settings = json.loads((out / "campaign.json").read_text())
    for part, entry in (("solvers", {"mine": 3}), ("instances", {"small": {"digest": "0", "original_cost": "x"}})):
        (out / "campaign.json").write_text(json.dumps(settings | {part: entry}))
        assert f"campaign.json: {part}" in mrp("report", out).stderr


def test_failed_runs_show_their_cause_and_run_again_on_request(files, tmp_path):
    solver = script(tmp_path, "sys.exit('no licence')")
    bench = ["bench", tmp_path, "--out", tmp_path / "out", "--solver", f"mine={solver}"]
    assert "crash: it exited with status 1: no licence" in mrp(*bench).stdout
    script(tmp_path, "copy()")
    assert mrp_json(*bench)["statuses"] == {"crash": 1}
    assert mrp_json(*bench, "--retry-failed")["statuses"] == {"ok": 1}
    assert "nearest is '--heat'" in mrp(*bench, "--solver", "hot=smart --heet 5").stderr


def test_a_fault_of_the_machinery_is_no_result(files, tmp_path):
    solver = script(tmp_path, "os.kill(os.getppid(), 9)")
    found = mrp_json("bench", tmp_path, "--out", tmp_path / "out", "--solver", f"mine={solver}")
    assert (found["runs"], found["lost"]) == (0, 1)


def test_a_certified_bound_is_verified_and_shown(files, tmp_path):
    out, certificate = tmp_path / "out", prove(small()).certificate
    mrp_json("bench", tmp_path, "--out", out, "--solver", logging_solver(tmp_path)[0])
    write_certificate(tmp_path / "proof", certificate)
    costs = mrp_json("report", out, "--certificate", tmp_path / "proof")["tables"]["Costs"]
    assert costs[0]["certified bound"] == certificate.lower_bound
    assert "smart" not in (out / "report.html").read_text()
    write_certificate(tmp_path / "proof", certificate._replace(lower_bound=153))
    assert "is rejected" in mrp("report", out, "--certificate", tmp_path / "proof").stderr


def test_a_cluster_finishes_when_a_worker_is_killed_mid_run(files, tmp_path, cluster):
    from distributed import Client

    (address, start), (solver, starts), out = cluster, logging_solver(tmp_path), tmp_path / "out"
    workers = [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
    with Client(address, timeout=60) as client:
        client.wait_for_workers(2, timeout=60)
    (tmp_path / "hold").touch()
    campaign = start(
        "bench", tmp_path, "--out", out, "--seeds", 6, "--solver", solver, "--scheduler", address, program="mrp"
    )
    wait_until(lambda: sum(int(seed) > 2 for _, seed in starts()) == 2)
    wait_until(lambda: len(list(out.glob("runs/*/small/*.json"))) == 2)  # a result dies with its worker until fetched
    workers[0].kill()
    wait_until(lambda: sum(is_running(pid) for pid, _ in starts()) == 1)
    (tmp_path / "hold").unlink()
    assert campaign.wait(120) == 0
    assert [(row["seed"], row["status"]) for row in rows(out)] == [(seed, "ok") for seed in "123456"]
    assert len(starts()) == 7, "only the run that was cut off ran again"


@pytest.mark.parametrize(("lost", "words"), [("worker", "has had no worker"), ("scheduler", "connection was lost")])
def test_a_campaign_that_has_lost_its_cluster_ends_and_resumes(files, tmp_path, cluster, lost, words):
    (address, start), (solver, starts) = cluster, logging_solver(tmp_path)
    worker = start("worker", address, "--nthreads", 1, "--no-nanny")
    (tmp_path / "hold").touch()
    bench = ["bench", tmp_path, "--out", tmp_path / "out", "--seeds", 3, "--threads", 1, "--solver", solver]
    code = "from mrp_suite.campaign import dask_workers; dask_workers._PATIENCE = 5; main.run()"
    with Forked(*bench, "--scheduler", address, code=f"from mrp_suite.cli import main; {code}") as campaign:
        wait_until(lambda: len(starts()) == 3 and len(list(tmp_path.glob("out/runs/*/small/*.json"))) == 2)
        (worker if lost == "worker" else start.scheduler).kill()
        done = campaign.finish()
    assert done.returncode == 2 and words in done.stderr and "Traceback" not in done.stderr
    (tmp_path / "hold").unlink()
    assert mrp_json(*bench)["new"] == 1


def test_the_documented_worker_gives_the_same_threads_and_stops_with_its_campaign(files, tmp_path, cluster):
    address, start = cluster
    start("worker", address, "--nworkers", 1, "--nthreads", 2)
    settings = script(tmp_path, "print(sorted(v for v in os.environ.items() if '_THREADS' in v[0])); copy()", "env.py")
    for name, where in (("here", []), ("there", ["--scheduler", address])):
        mrp_json("bench", tmp_path, "--out", tmp_path / name, "--solver", f"env={settings}", "--threads", 2, *where)
    here, there = (
        json.loads((tmp_path / name / "runs/env/small/1.json").read_text())["log"] for name in ("here", "there")
    )
    assert here == there and f"('OMP_NUM_THREADS', '{os.environ.get('OMP_NUM_THREADS', 2)}')" in there

    (solver, starts), out = logging_solver(tmp_path), tmp_path / "out"
    (tmp_path / "hold").touch()
    bench = ["bench", tmp_path, "--out", out, "--solver", solver, "--scheduler", address]
    campaign = start(*bench, "--seeds", 8, program="mrp")
    wait_until(lambda: any(int(seed) > 2 for _, seed in starts()))
    campaign.terminate()
    assert campaign.wait(60) == 130
    wait_until(lambda: not any(is_running(pid) for pid, _ in starts()), 20)
    mrp_json("bench", tmp_path, "--out", tmp_path / "after", "--solver", f"env={settings}", "--scheduler", address)
    assert sum(int(seed) > 2 for _, seed in starts()) == 1, "no queued run started"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux pins a process")
def test_pinned_workers_run_a_campaign(files, tmp_path, cluster):
    from distributed import Client

    address, start = cluster
    for core in sorted(os.sched_getaffinity(0))[:2]:
        os.sched_setaffinity(start("worker", address, "--nthreads", 1, "--no-nanny").pid, [core])
    with Client(address, timeout=60) as client:
        client.wait_for_workers(2, timeout=60)
    words = "bench", tmp_path, "--solver", logging_solver(tmp_path)[0], "--out", tmp_path / "out", "--seeds", 2
    assert mrp_json(*words, "--scheduler", address)["statuses"] == {"ok": 2}


def test_a_scheduler_without_the_package_is_named(files, tmp_path, cluster):
    from distributed import Client

    address, _ = cluster
    with Client(address, timeout=60) as client:
        client.run_on_scheduler(exec, "import sys; sys.modules['mrp_suite'] = None", {})
    done = mrp("bench", tmp_path, "--solver", "smart", "--out", tmp_path / "out", "--scheduler", address)
    assert done.returncode == 2 and "needs mrp-suite too" in done.stderr
