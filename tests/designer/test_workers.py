import pytest

import keypiece
from keypiece.designer.workers import workers
from keypiece.model.errors import KeypieceWarning


@pytest.fixture
def cluster():
    """A scheduler with no workers."""
    from distributed import LocalCluster

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(
        n_workers=0, host="127.0.0.1", processes=False, protocol="tcp", **quiet
    ) as cluster:
        yield cluster


def test_a_cluster_with_no_workers_is_named_as_the_cause(cluster, run, tmp_path):
    words = ["design", "cube:4", "--pieces=3", "--level=3", "--time=0.2", "-o", tmp_path / "a.puz"]
    outcome = run(*words, "--scheduler", cluster.scheduler_address)
    assert outcome.code == 3
    assert "has no workers, so nothing was searched" in outcome.err
    assert "holes" not in outcome.err


def test_workers_may_come_late_and_their_loss_is_reported(cluster):
    with (
        pytest.warns(KeypieceWarning) as caught,
        workers(1, cluster.scheduler_address) as (executor, _),
    ):
        future = executor.submit(abs, -2)
        cluster.scale(1)
        assert future.result(60) == 2
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
    said = " ".join(str(warning.message) for warning in caught)
    assert "no workers yet" in said and "no workers left" in said


def test_a_template_gives_the_same_puzzle_on_a_cluster(cluster):
    cluster.scale(1)
    cluster.wait_for_workers(1, timeout=120)
    options = {"level": 5, "seed": 1, "jobs": 2}
    remote = keypiece.design("burr:6", **options, scheduler=cluster.scheduler_address)
    assert remote.reached
    assert (remote.puzzle.grid == keypiece.design("burr:6", **options).puzzle.grid).all()
