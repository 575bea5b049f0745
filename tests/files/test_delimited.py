import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from referees.support import generators, rotated

MATRIX = np.array([[4.5, -1.25, 0.5], [-1.25, 3.0, 0.0], [0.5, 0.0, 1200.75]])
CLEAN = "4.5,-1.25,0.5\n-1.25,3,0\n0.5,0,1200.75\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FRAME = pd.DataFrame(MATRIX)
NAMED = pd.DataFrame(MATRIX, index=["é a", "b", "c"], columns=["é a", "b", "c"])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.strip(),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("-", "\u2212"),
        CLEAN.replace("1200.75", '"1,200.75"'),
        CLEAN.replace("1200.75", "1.20075D+03"),
        "# a comment\n% another\n" + CLEAN,
        "Hessian of run 7, 2024\n\n" + CLEAN,
        "3x3 stiffness matrix,,\nx,y,z\n" + CLEAN,
        "sep=;\n" + GERMAN,
        ",,,\n,a,b,c\n" + "".join(f",{line}\n" for line in CLEAN.split()),
        GERMAN,
        GERMAN.replace("1200", "1.200"),
        GERMAN.replace("1200", "1\u00a0200"),
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", " "),
        "".join(",".join(f'"{c}"' for c in line.split(";")) + "\n" for line in GERMAN.split()),
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("Größe in €\n" + GERMAN).encode("cp1252"),
        ("剛性\n" + CLEAN).encode("shift_jis"),
        gzip.compress(CLEAN.encode()),
        FRAME.to_csv(),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.to_csv(index_label="row"),
        FRAME.to_csv(sep=";", decimal=","),
        FRAME.to_string(),
        NAMED.to_csv(),
        NAMED.to_csv(sep="\t"),
        NAMED.to_csv(header=False),
        # R: write.csv, write.table and print
        '"","V1","V2","V3"\n"1",4.5,-1.25,0.5\n"2",-1.25,3,0\n"3",0.5,0,1200.75\n',
        '"V1" "V2" "V3"\n"1" 4.5 -1.25 0.5\n"2" -1.25 3 0\n"3" 0.5 0 1200.75\n',
        "      [,1]  [,2]    [,3]\n[1,]  4.50 -1.25    0.50\n"
        "[2,] -1.25  3.00    0.00\n[3,]  0.50  0.00 1200.75\n",
        # MATLAB: save -ascii
        "".join("".join(f"{value:16.7e}" for value in row) + "\r\n" for row in MATRIX),
    ],
)
def test_reads_as_the_clean_file(read, content):
    np.testing.assert_array_equal(read(content), MATRIX)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("2.5\n0.5\n30\n", {}),
        ("2.5,0.5,30", {}),
        ('Run 7\n""\neigenvalue\n-----\n2.5\n0.5\n30\n', {}),
        ("2,5;0,5;30", {}),
        ("eigenvalue\n2,5\n0,5\n30\n", {}),
        ("2,5\n0,5\n30\n", {"decimal": ","}),
        ("eigenvalues,2.5,0.5,30\n", {}),
        ("1 2.5\n2 0.5\n3 30\n", {}),
        ('"","x"\n"1",2.5\n"2",0.5\n"3",30\n', {}),
        (pd.Series([2.5, 0.5, 30]).to_csv(), {}),
        (pd.Series([2.5, 0.5, 30]).to_csv(index=False), {"header": True}),
        (pd.DataFrame([[2.5, 0.5, 30]]).to_csv(), {}),
        (pd.DataFrame([[2.5, 0.5, 30]]).to_csv(index=False), {}),
        ("10,2.5\n20,0.5\n40,30\n", {"index": True}),
    ],
)
def test_one_row_or_column_is_a_list_of_eigenvalues(read, content, options):
    np.testing.assert_array_equal(read(content, **options), np.diag([2.5, 0.5, 30]))


@pytest.mark.parametrize("matrix", [[[7]], [[1, 2], [2, 5]], [[1, 2, 3], [2, 9, 1], [3, 1, 20]]])
@pytest.mark.parametrize("options", [{"header": False, "index": False}, {}, {"header": False}])
def test_small_integer_matrices_are_not_taken_for_labels(read, matrix, options):
    if matrix != [[7]] or options != {"header": False}:  # "0,7" is ambiguous
        np.testing.assert_array_equal(read(pd.DataFrame(matrix).to_csv(**options)), matrix)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("just words\n", "no table of numbers"),
        ("2,1\n1\n", "line 1 is ambiguous"),
        ("2.0,1\n1\n", "line 2 has 1 numbers, and line 1 has 2"),
        ("1,2\n3,4\n5,6\n", "line 1 is ambiguous.*square.*decimal"),
        ("2,1\n0,2\n", "symmetric"),
        ("1,2,3\n4,5,6\n", "2 x 3"),
        ("0\n1.5\n2.5\n", "line 1 is ambiguous.*header"),
        ("1,500\t200\n200\t1,500\n", "line 1 is ambiguous.*decimals or thousands"),
        ("1.500;200\n200;1.500\n", "line 1 is ambiguous.*decimals or thousands"),
        ("1.5;0\n0;2,5\n", "line 2 holds '2,5'"),
        ("1.O\n2.0\n3.0\n", "line 1 holds '1.O'"),
        ("eigenvalue\nabout 2.5\n3.0\n", "line 2 holds 'about 2.5'"),
        ("NaN\n2.0\n3.0\n", "line 1 holds 'NaN'"),
        ("#N/A\n2.0\n3.0\n", "line 1 holds '#N/A'"),
        ("1.0\n#DIV/0!\n3.0\n", "line 2 holds '#DIV/0!'"),
        ('1.0\n""\n3.0\n', "line 2 holds an empty cell"),
        ("oops,0.5\n0.5,2.0\n", "line 1 holds 'oops'"),
        ("2.0,oops\n0.5,2.0\n", "line 1 holds 'oops'"),
        ("2.0,0.5\n0.5,oops\n", "line 2 holds 'oops'"),
        ("2.5,0.5,1\n0.5,,1\n1,1,9\n", "line 2 holds an empty cell"),
        (",0.5\n0.5,2.0\n", "line 1 holds an empty cell"),
        ("2+1i,0\n0,2\n", "line 1 holds '2\\+1i'"),
        ("1e999\n2\n", "finite"),
        (CLEAN + "total,1,2\n", "line 4 holds 'total'"),
        ("2.25,0.5100\n0.5000,2.25\n", "symmetric"),
        ("100 1\n0 100\n", "symmetric"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(read, content, message):
    with pytest.raises(ValueError, match=f"HESSIAN.CSV: .*{message}"):
        read(content)


@pytest.mark.parametrize("style", ["%.4f", "%.5g", "%.3e"])
def test_symmetry_lost_by_rounding_is_accepted(read, style):
    low, high = (style % value for value in (0.123449, 0.123456))
    assert low != high
    found = read(f"2.5 {low}\n{high} 3.5\n")
    assert found[0, 1] == found[1, 0] == pytest.approx(0.12345, abs=1e-5)


@given(
    generators,
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    st.booleans(),
    st.booleans(),
)
def test_whatever_pandas_writes(read, rng, marks, header, index):
    matrix = rotated(10 ** rng.uniform(-3, 3, rng.integers(2, 6)), rng)
    text = pd.DataFrame(matrix).to_csv(sep=marks[0], decimal=marks[1], header=header, index=index)
    np.testing.assert_allclose(read(text), matrix, rtol=1e-9, atol=1e-12)


@given(st.text('0123456789.,;-e"# \t\na', max_size=30) | st.binary(max_size=30))
def test_any_content_is_read_or_refused(read, content):
    try:
        hessian = read(content)
    except ValueError as error:
        assert "HESSIAN.CSV" in str(error)  # noqa: PT017
    else:
        assert np.linalg.eigvalsh(hessian)[0] > 0
