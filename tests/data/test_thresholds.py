import pytest

from xtreme import UserError
from xtreme.data.thresholds import read_levels, read_thresholds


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


@pytest.mark.parametrize(
    ("content", "levels"),
    [
        ("Warning levels, River Alder\nsite,threshold\na,NA\nb,55\nc,-9999\n", {"b": {"flood": 55}}),
        (
            "Stand;2024\n\nsite;threshold\n;m3/s\na;42,5\nb;1.650,5\n",
            {"a": {"flood": 42.5}, "b": {"flood": 1650.5}},
        ),
        ("a,-\nb,999\nc,-1\nd,2.5\n", {"b": {"flood": 999}, "c": {"flood": -1}, "d": {"flood": 2.5}}),
        (
            "site,name,lat,alert,flood (m)\n1,Mill,50.5,2,3\n2,Ford,51.5,,4\n",
            {"1": {"alert": 2, "flood": 3}, "2": {"flood": 4}},
        ),
        ("site,name,level\na,alert,2\na,flood,3\n", {"a": {"alert": 2, "flood": 3}}),
        ("site,name,level\na,Mill,2\nb,Ford,3\n", {"a": {"flood": 2}, "b": {"flood": 3}}),
        ("alert,flood\n2,3\n", {"": {"alert": 2, "flood": 3}}),
    ],
)
def test_levels_are_read_as_readings_are_and_may_have_names(saved, content, levels):
    assert read_levels(saved(content)) == levels
