import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.formats import read_points
from seismo_core.formats.input_file import TABLE_LIMIT_MB, InputFile
from seismo_core.formats.tables import reading

EXPECTED = [[1234.5, 20.25], [-3.0, 4.0]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1254"])
@pytest.mark.parametrize(
    "text",
    [
        "x_px,y_px\n1234.5,20.25\n-3,4\n",
        "Çınarcık 1963\r\n\r\nX_PX;Y_PX;note\r\n1234,5;20,25;a\r\n;;\r\n-3;4;\r\n",
        "sep=;\nx_px;y_px\n1.234,5;20,25\n-3;4",
        '"Y (px)","X (px)"\r"20,25","1234,5"\r4,-3\r',
        'x_px,y_px\n"1,234.5",20.25\n# a comment\n-3,4e0\n',
        "# x_px y_px\n  1234.5   20.25\n -3\t4\n",
        "x_px\ty_px\t\n1 234.5\t20.25\t\n-3\t+4\t\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_points(tmp_path / "a.csv").tolist() == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"x_px,y_px\n", "no rows"),
        (b"1,2\n3,4\n", "no header row"),
        (b"x_mm,y_mm\n1,2\n", "x_px, y_px"),
        (b"x_px,y_px,X_px\n1,2,3\n", "two columns"),
        (b"title\nx_px,y_px\n1,2\n3,oops\n", "line 4, column y_px: 'oops'"),
        (b"x_px,y_px\n#DIV/0!,2\n", "line 2.*not a number"),
        (b"x_px,y_px\n1,nan\n", "line 2.*not a number"),
        (b"x_px,y_px\n1,2\n3\n", "line 3, column y_px is empty"),
        (b"x_px,y_px\n1,5,2,5\n", "line 2 has 4 values"),
        (b"x_px;y_px\n1,234;5\n", "decimals or thousands"),
        (b"x_px,y_px\n1e12,5\n", "outside any scan"),
        (b"PK\x03\x04rest", "spreadsheet"),
    ],
)
def test_refusals_name_the_file_place_and_cause(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.csv.*{cause}"):
        read_points(tmp_path / "a.csv")


@pytest.mark.parametrize("content", ["a\nÇınarcık İST".encode("cp1254"), "a\nÇınarcık İST\n".encode()])
def test_turkish_names_survive_a_code_page(tmp_path, content):
    (tmp_path / "a.csv").write_bytes(content)
    assert reading.read_table(InputFile(tmp_path / "a.csv"), {"a": []}).texts("a") == ["Çınarcık İST"]


def test_the_size_limit(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(TABLE_LIMIT_MB * 1_000_000 + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_points(tmp_path / "a.csv")


@given(st.text("0123456789.,;-e \t\n\"'#x", max_size=60))
def test_any_text_gives_finite_numbers_or_a_message(body):
    with contextlib.suppress(InputError):
        assert np.isfinite(
            reading.parse_table(f"a;b\n{body}", InputFile("text"), {"a": [], "b": []}).numbers("a")
        ).all()


@pytest.mark.parametrize(
    ("text", "first"),
    [("x_px;y_px\n1.200;0,5\n", 1200), ("x_px;y_px\n1.200;0.5\n", 1.2), ("x_px;y_px\n1.200;5\n", 1.2)],
)
def test_the_other_columns_tell_thousands_from_decimals(tmp_path, text, first):
    (tmp_path / "a.csv").write_text(text)
    assert read_points(tmp_path / "a.csv")[0, 0] == first
