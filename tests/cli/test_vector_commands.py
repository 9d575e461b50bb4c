import json

import numpy as np
import pytest
from PIL import Image

import nearsum
from nearsum.schemes import Euclid
from tests.support import assert_error

ROWS, COLUMNS = np.mgrid[:40, :50]
PICTURE = np.dstack([5 * ROWS, 4 * COLUMNS, ROWS * COLUMNS % 256]).astype(np.uint8)


@pytest.fixture(autouse=True)
def pictures(folder):
    for name in ("a.png", "a.bmp", "b.jpg"):
        Image.fromarray(PICTURE).save(name)


def test_two_close_images_give_an_estimate_and_an_interval(cli):
    true = np.linalg.norm(PICTURE - np.asarray(Image.open("b.jpg"), float))
    assert cli("hash", "--as", "vector", "a.png", "b.jpg").returncode == 0
    sides = [
        ("a.png.nsum", "b.jpg.nsum"),
        ("a.png", "b.jpg.nsum"),
        ("--as=vector", "a.png", "b.jpg"),
    ]
    results = [cli("compare", *each, "--json") for each in sides]
    assert {(result.returncode, result.stdout) for result in results} == {(1, results[0].stdout)}
    found = json.loads(results[0].stdout)
    assert found["estimate"] == pytest.approx(true, rel=0.12)
    assert found["lower"] < true < found["upper"] == found["diameter"]
    assert "closeness is not proved" in cli("compare", "a.png.nsum", "b.jpg").stdout


def test_the_status_says_only_what_is_proved(cli):
    cli("hash", "--as", "vector", "a.png")
    assert cli("compare", "a.png.nsum", "a.bmp").returncode == 0
    assert cli("compare", "a.png.nsum", "b.jpg", "--within", "2.5").returncode == 1
    assert cli("compare", "a.png.nsum", "b.jpg", "--within", "20000").returncode == 0
    assert_error(cli("compare", "a.png.nsum", "b.jpg", "--within", "5000"), "cannot tell")


def test_floats_take_a_stated_range_and_are_never_clipped(cli):
    wave = np.sin(np.arange(3000))
    np.save("wave.npy", wave)
    np.save("loud.npy", 2 * wave)
    assert_error(cli("hash", "--as", "vector", "wave.npy"), "--low", "--high")
    cli("hash", "--as", "vector", "wave.npy", "--low", "-1", "--high", "1", "--outputs", "600")
    scheme = Euclid.sample(dimension=3000, bound=65535, low=-1, high=1, outputs=600)
    assert nearsum.load("wave.npy.nsum") == scheme.hash(wave)
    assert_error(cli("compare", "wave.npy.nsum", "loud.npy"), "outside the range -1 to 1")


def test_weak_parameters_are_refused_or_marked(cli):
    weak = "hash", "--as", "vector", "a.png", "--outputs", "32"
    assert_error(cli(*weak), "use at least")
    assert "INSECURE" in cli(*weak, "--insecure").stdout
    assert json.loads(cli("info", "a.png.nsum", "--json").stdout)["security_bits"] == 0


def test_other_shapes_and_other_files_are_errors(cli, folder):
    Image.fromarray(np.rot90(PICTURE)).save("turned.png")
    (folder / "notes.txt").write_text("1 2 3\n")
    cli("hash", "--as", "vector", "a.png")
    assert_error(cli("compare", "a.png.nsum", "turned.png"), "50x40x3", "40x50x3")
    assert_error(cli("compare", "a.png.nsum", "notes.txt"), "neither")


def test_a_secret_key_hides_the_projection_and_keeps_the_answer(cli):
    cli("keygen", "--secret", "-o", "key")
    cli("hash", "--as", "vector", "a.png", "--key", "key")
    assert cli("compare", "a.png.nsum", "a.bmp", "--key", "key").stdout == "identical\n"
    assert_error(cli("compare", "a.png.nsum", "a.bmp"), "--key")
    scheme = Euclid.sample(dimension=PICTURE.shape, key=nearsum.Key.load("key"))
    assert np.array_equal(scheme.project([nearsum.load("a.png.nsum")]), scheme.project([PICTURE]))
