import numpy as np
import pytest
from files.styles import MATRIX, STYLES, entries, joined, sized


@pytest.mark.parametrize(
    ("style", "said"),
    [
        ("triplets from 0", "triplets counted from 0"),
        ("triplets from 1", "skipped 1 heading ('row col value'); triplets counted from 1"),
        ("triplets, upper", "triplets counted from 1; mirrored the upper triangle"),
        ("no banner, from 0", "skipped the size line; triplets counted from 0"),
    ],
)
def test_triplets(load, read, style, said):
    np.testing.assert_array_equal(read(STYLES[style](MATRIX)), MATRIX)
    assert load(STYLES[style](MATRIX)).source.endswith(f"delimited text; {said}")


def test_three_lines_that_can_be_both_are_refused_and_both_ways_out_work(read, refuse):
    both = "1 1 2\n1 2 2\n2 2 9\n"
    refuse(both, "may be triplets.*or a 3 x 3 table.*'2 2 3'.*set index")
    np.testing.assert_array_equal(read("2 2 3\n" + both), [[2, 2], [2, 9]])
    np.testing.assert_array_equal(read(both, index=False), [[1, 1, 2], [1, 2, 2], [2, 2, 9]])


def test_repeats_are_summed_only_under_a_size_line(read, refuse):
    listed = [*entries(MATRIX), (1, 1, 1.0)]
    refuse(joined(listed), "line 10 repeats a triplet.*'3 3 10'")
    np.testing.assert_array_equal(read(sized(MATRIX, listed)), MATRIX + np.diag([1, 0, 0]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (joined(entries(MATRIX)[:-1]), r"lack the diagonal entry \(3, 3\)"),
        ("3 3 10\n" + joined(entries(MATRIX)), "line 1 declares 10 entries, and the file has 9"),
        (joined([*entries(MATRIX), (2.5, 1, 1)]), r"line 10 holds entry \(2.5, 1\)"),
        (joined([*entries(MATRIX), (10**12, 10**12, 1)]), "declares shape"),
    ],
)
def test_bad_triplets_are_refused(refuse, content, message):
    refuse(content, message)
