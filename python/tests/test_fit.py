import json
import random

import numpy
import pandas
import pytest

import cachechain as cc


@pytest.fixture(scope="module")
def ids():
    draw = random.Random(1)
    return [draw.randrange(30) if draw.random() < 0.5 else i // 4 + draw.randrange(9) for i in range(4000)]


def test_a_fit_its_file_and_its_members_are_the_same_traffic(ids, tmp_path):
    path = tmp_path / "model.json"
    model = cc.fit(ids, policy=["lru"], output=path)
    assert model.distinct == len(set(ids))
    answers = [cc.solve(traffic=form, capacity=20) for form in (model, path, model.model, json.loads(path.read_text()))]
    assert len({answer.metrics.user_miss.value for answer in answers}) == 1
    replayed = cc.replay(ids, capacity=20).results[0].miss_ratio
    assert abs(answers[0].metrics.user_miss.value - replayed) <= answers[0].measured_error


def test_two_equal_services_are_one_at_twice_the_scale(ids):
    model = cc.fit(numpy.array(ids), no_check=True)
    shared = cc.solve(traffic=[model, model], traffic_shares=[1, 1], capacity=40)
    scaled = cc.solve(traffic=model, scale=2, capacity=40)
    assert shared.metrics.user_miss.value == pytest.approx(scaled.metrics.user_miss.value, abs=1e-12)
    assert shared.measured_error is None
    varied = cc.solve(vary={"traffic": [model, model]}, scale=2, capacity=40)
    assert varied.results[1].metrics.user_miss.value == scaled.metrics.user_miss.value


def test_a_simulation_takes_ids_and_frames_as_a_replay_does(ids):
    frame = pandas.DataFrame({"time": range(len(ids)), "key": ids, "size": [10 + id_ % 5 for id_ in ids]})
    for trace, options in ((ids, {"capacity": 20}), (frame, {"capacity": "300B", "ttl": 50})):
        replayed = cc.replay(trace, **options).results[0].miss_ratio
        assert cc.simulate(trace=trace, **options).metrics.user_miss.value == replayed
    assert cc.fit(frame, policy="lru").seconds == len(ids) - 1


def test_a_rule_of_ones_own_is_simulated_with_a_model(ids):
    def lru(held, memory, content, capacity):
        return [(1, (content, *(other for other in held if other != content))[:capacity], None)]

    options = {"traffic": cc.fit(ids, no_check=True), "capacity": 3, "requests": 300, "warmup": 50, "replications": 2}
    own = cc.simulate(policy=cc.Rule("mine", lru, deterministic=True), **options)
    assert own.metrics.user_miss.value == cc.simulate(policy="lru", **options).metrics.user_miss.value


def test_what_is_no_model_is_refused():
    with pytest.raises(cc.BadInput, match="not a fitted model"):
        cc.solve(traffic=cc.solve())
    with pytest.raises(cc.BadInput, match="at least 1,000"):
        cc.fit([1, 2, 3])
