import pytest

from xtreme import UserError
from xtreme.data.thresholds import read_thresholds


def read(folder, content):
    (folder / "levels.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_thresholds(folder / "levels.csv")


@pytest.mark.parametrize(
    "content",
    [
        "series,threshold\n007,1.5\nb,80\nc,\n",
        "007,1.5\nb,80",
        "# levels\nlevel id\n1.5   007\n80 b\n",
        "Pegel;Höhe\r\n007;1,5\r\n\r\nb;80\r\n;\r\n".encode("cp1252"),
        'name\tstation_id\tflood level\n"A, upper"\t007\t1.5\nB\tb\t8e1\n'.encode("utf-16"),
    ],
)
def test_a_file_of_levels_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == {"007": 1.5, "b": 80}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no levels"),
        ("80\n", "line 1 has 1 cells"),
        ("a,1,5\n", "line 1 has 3 cells"),
        ("id,level\na,high\nb,3\n", "line 2: 'high'"),
        ("id;level\na;1,250\n", "line 2: '1,250' is ambiguous"),
        ("a;1,250\nb;3\n", "line 1: '1,250' is ambiguous"),
        ("a,1\na,2\n", "a second level"),
        ("id,amber level,red level\na,1,2\n", "needs two columns"),
        (b"PK\x03\x04\x00\x00\x08", "Save the levels as CSV"),
    ],
)
def test_a_doubtful_file_of_levels_is_refused(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, content)
