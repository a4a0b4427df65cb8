import csv
import socket
import subprocess
from contextlib import ExitStack

import pytest

from heuristic.algorithms import cores
from mrp_suite.campaign.tables import compare
from tests.commands import command, is_running, mrp, mrp_json, script, wait_until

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
    with subprocess.Popen(command(*bench)) as campaign:
        wait_until(lambda: len(starts()) == 3)
        assert "another mrp bench" in mrp(*bench).stderr
        assert len(starts()) == 3, "a run that takes all cores runs alone"
        campaign.kill()
    wait_until(lambda: not is_running(starts()[2][0]), 20)
    (tmp_path / "hold").unlink()
    assert mrp_json(*bench)["new"] == 2
    assert [seed for _, seed in starts()] == ["1", "2", "3", "3", "4"]
    assert [(row["seed"], row["cost"]) for row in rows(out)] == [(seed, "153") for seed in "1234"]


@pytest.mark.usefixtures("compiled")
def test_the_report_counts_failures_and_keeps_names_as_text(files, tmp_path):
    out, liar = tmp_path / "out", script(tmp_path, "print('cost 1'); open(flag['-o'], 'w').write('0 1 0 1')")
    solvers = ["--solver", "smart=smart --iterations 999", "--solver", f"{NAME}={liar}"]
    assert mrp_json("bench", tmp_path, "--out", out, "--seeds", 6, *solvers)["statuses"] == {"ok": 6, "infeasible": 6}
    assert {(row["solver"], row["cost"]) for row in rows(out) if row["status"] != "ok"} == {(f"'{NAME}", "")}
    tables = mrp_json("report", out)["tables"]
    assert [row["mean"] for row in tables["Costs"] if row["solver"].startswith("+")] == ["153"]
    assert tables["Paired Wilcoxon tests"][0]["finding"] == "smart is better"
    page, latex = (out / "report.html").read_text(), (out / "report.tex").read_text()
    assert "<b>" not in page and "&lt;b&gt;x" in page and page.count('src="data:image/png') == page.count("src=") == 3
    assert r"\& \$a\_1\$ \textbackslash{}input" in latex and r"input\|\[y\]" in (out / "report.md").read_text()
    assert "[y]" in mrp("report", out, env={"COLUMNS": "200"}).stdout


def test_wilcoxon_findings():
    assert compare([1, 2, 3, 4, 5, 6], "a", "b") == ("b is better", "0.031")
    assert compare([-1, 2, -3, 4, -5, -6], "a", "b")[0] == "no significant difference; a is ahead"
    assert compare([1, 2, 3, 0, 0, 0], "a", "b")[0].startswith("too few runs")


def test_damaged_campaigns_are_named(files, tmp_path):
    out = tmp_path / "out"
    assert "no campaign.json" in mrp("report", tmp_path).stderr
    mrp_json("bench", tmp_path, "--out", out, "--solver", logging_solver(tmp_path)[0])
    (out / "runs/mine/small/1.json").write_text("{")
    done = mrp("report", out)
    assert done.returncode == 2 and "1.json: damaged" in done.stderr


@pytest.mark.skipif(cores() < 2, reason="two workers need two cores")
def test_a_cluster_finishes_when_a_worker_is_killed_mid_run(files, tmp_path):
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, (solver, starts), out = f"tcp://127.0.0.1:{port}", logging_solver(tmp_path), tmp_path / "out"
    with ExitStack() as stack:

        def start(*words, program="dask"):
            folder = tmp_path / f"node{len(list(tmp_path.glob('node*')))}"
            folder.mkdir()
            process = stack.enter_context(
                subprocess.Popen(command(*words, program=program), cwd=folder, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start("scheduler", "--port", port, *local)
        workers = [start("worker", address, "--nthreads", 1, "--no-nanny", *local) for _ in range(2)]
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        (tmp_path / "hold").touch()
        campaign = start(
            "bench", tmp_path, "--out", out, "--seeds", 6, "--solver", solver, "--scheduler", address, program="mrp"
        )
        wait_until(lambda: sum(int(seed) > 2 for _, seed in starts()) == 2)
        workers[0].kill()
        wait_until(lambda: sum(is_running(pid) for pid, _ in starts()) == 1)
        (tmp_path / "hold").unlink()
        assert campaign.wait(120) == 0
    assert [(row["seed"], row["status"]) for row in rows(out)] == [(seed, "ok") for seed in "123456"]
    assert len(starts()) == 7, "only the run that was cut off ran again"
