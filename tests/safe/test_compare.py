import doctest

import pytest

import nearsum


def test_the_package_example_runs():
    assert doctest.testmod(nearsum) == (0, 4)


def test_either_side_may_be_a_digest_its_file_or_data(folder):
    digest = nearsum.digest(b"abc", 5)
    digest.save("a.nsum")
    (folder / "b").write_bytes(b"abd")
    expected = nearsum.compare(b"abc", b"abd", tolerance=5)
    assert expected.changes == (nearsum.Change(2, 99, 100),)
    for a in (digest, folder / "a.nsum"):
        for b in (b"abd", folder / "b", nearsum.digest(b"abd")):
            assert nearsum.compare(a, b) == expected


def test_data_cannot_pass_for_other_data_by_holding_its_digest(folder):
    digest = nearsum.digest(b"abc")
    digest.save("impostor")
    for impostor in (folder / "impostor", digest.to_bytes()):
        assert nearsum.compare(digest, impostor).verdict == "far"


def test_a_tolerance_can_lower_a_digests_but_not_raise_it():
    digest = nearsum.digest(b"abc", 2)
    assert nearsum.compare(digest, b"xyc", tolerance=1).verdict == "far"
    assert nearsum.compare(digest, b"xyz", tolerance=9).tolerance == 2


def test_a_scheme_refuses_a_digest_that_is_too_coarse_for_it():
    scheme = nearsum.schemes.Exact.sample(tolerance=4)
    assert scheme.evaluate(scheme.hash(b"abc"), nearsum.digest(b"abd")).distance == 1
    with pytest.raises(nearsum.MismatchError, match="too coarse"):
        scheme.evaluate(scheme.hash(b"abc"), nearsum.digest(b"abd", 3))
