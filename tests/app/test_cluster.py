"""Dask clusters that cannot do the work. Each runs in this process, on loopback."""

import pytest
from distributed import LocalCluster
from distributed.diagnostics.plugin import SchedulerPlugin

from sojourn_app.cli import cluster
from sojourn_app.cli.main import main
from tests.builders import CASES


def local(workers):
    return LocalCluster(
        n_workers=workers, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def refusal(capsys, running, wait=30):
    study = ["sweep", str(CASES / "water-circulation.json"), "--vary", "lam_*=x1:2:3", "--measure", "mttf"]
    assert main([*study, "--scheduler", running.scheduler_address, "--wait", str(wait)]) == 2
    output, said = capsys.readouterr()
    assert not output and running.scheduler_address in said and "Traceback" not in said
    return said


def test_a_cluster_with_no_workers_is_given_up(capsys):
    with local(workers=0) as running:
        assert "has had no workers for 0.5 s" in refusal(capsys, running, wait=0.5)


@pytest.mark.parametrize(
    ("unpickled_as", "cause"),
    [((__import__, ("sojourn_missing",)), "No module named"), ((cluster._run_errand, ("0.0", b"")), "it has Sojourn")],
    ids=["no Sojourn", "another version"],
)
def test_a_worker_without_this_sojourn_is_named_as_the_cause(capsys, monkeypatch, unpickled_as, cause):
    monkeypatch.setattr(cluster._Errand, "__reduce__", lambda _: unpickled_as)
    with local(workers=1) as running:
        said = refusal(capsys, running)
    assert cause in said and "on every worker" in said


def test_a_scheduler_that_goes_away_during_the_study_is_reported(capsys):
    class HangsUp(SchedulerPlugin):
        def update_graph(self, scheduler, **_):
            for connection in scheduler.client_comms.values():
                connection.abort()

    with local(workers=0) as running:
        running.scheduler.add_plugin(HangsUp())
        assert "was lost" in refusal(capsys, running)
