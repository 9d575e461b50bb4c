import json
import math

import numpy as np
import pytest

import nearsum
from nearsum import schemes
from nearsum._safe.planning import plan
from tests.support import assert_error


def by_name(planned):
    return {option.scheme: option for option in planned.schemes}


def test_planned_sizes_are_those_of_real_digests():
    size, options = 8192, by_name(plan(8192, 4, far=1000))
    data = bytes(size)
    made = {
        "exact": nearsum.digest(data, 4),
        "set": nearsum.digest_set([data], 4),
        "peel": schemes.Peel.sample(bits=8 * size, tolerance=4, insecure=True).hash(data),
        "gap": schemes.Gap.sample(bits=8 * size, close=4, far=1000).hash(data),
        "sparse": schemes.Sparse.sample(bits=8 * size, close=4, far=1000).hash(data),
        "euclid": schemes.Euclid.sample(dimension=size).hash(np.zeros(size, np.uint8)),
    }
    for name, digest in made.items():
        option = options[name]
        assert option.digest_bytes == len(digest.to_bytes())
        assert option.compression == size / option.digest_bytes
        assert option.security_bits >= 128
        assert (option.refusal is None) == (option.digest_bytes < size)
    assert "non-standard" in options["sparse"].assumption
    limits = options["euclid"].contraction
    assert limits["safe"] < limits["lattice"] < limits["online"]
    assert limits["distortion"] == limits["expansion"] / limits["safe"]


def test_the_lower_bounds_are_the_counts():
    planned = plan(2**30, 64)
    counted = math.log2(sum(math.comb(2**33, k) for k in range(65))) / 8
    assert planned.counting_bound_bytes == pytest.approx(counted)
    assert planned.indexing_bound_bytes == pytest.approx(64 * 27 / 8, rel=0.01)
    assert by_name(planned)["exact"].lower_bound_ratio == pytest.approx(5218 / counted)


@pytest.mark.parametrize(
    ("job", "recommended"),
    [
        ({"size": 2**30}, "exact"),
        ({"size": 2**26, "tolerance": 10_000}, "gap"),
        ({"size": 2**24, "tolerance": 4, "security": 160}, "peel"),
        ({"size": 1000}, None),
        ({"size": 2**30, "kind": "lines"}, "set"),
        ({"size": 16384, "kind": "vector"}, "euclid"),
        ({"size": 8, "kind": "number", "tolerance": 1}, "order"),
    ],
)
def test_the_recommendation_is_a_scheme_that_is_not_refused(job, recommended):
    planned = plan(**job)
    assert planned.recommended == recommended
    assert recommended is None or by_name(planned)[recommended].refusal is None


def test_the_command_prints_text_and_json(cli):
    text = cli("plan", "--size", "1GiB", "-t", 64)
    assert text.returncode == 0
    for words in ("Recommended: exact", "5,218", "Theorem 14", "Theorem 16", "Theorem 17"):
        assert words in text.stdout
    printed = cli("plan", "--size", "16KiB", "--security", 80, "--json").stdout
    document = json.loads(printed, parse_constant=pytest.fail)
    assert [option["scheme"] for option in document["schemes"]] == list(schemes._registry.NAMES)
    assert 80 <= document["schemes"][3]["security_bits"] < 128
    assert_error(cli("plan", "--size", 0), "at least 1")
    assert_error(cli("plan", "--size", "1MiB", "--far", 64), "far must be more")
