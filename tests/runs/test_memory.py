from datetime import date
from types import SimpleNamespace

from residnet.runs.memory import Memory


def story(one, other, direction=1):
    return SimpleNamespace(sides=(tuple(one), tuple(other)), direction=direction)


def told(memory, day, *stories):
    memory.note_day(today := date.fromisoformat(day))
    return memory.new_changes(stories, today)


def test_a_change_is_known_again_though_its_clusters_shift_or_it_lapses():
    memory, first, second = Memory(), story("ABCD", "WXYZ"), story("EF", "GH")
    assert told(memory, "2020-01-06", first, second) == told(memory, "2020-01-06", first, second) == [first]
    assert told(memory, "2020-02-03", second, story("XYZV", "ABE")) == told(memory, "2020-03-02") == []
    assert told(memory, "2020-04-01", first) == []
    assert told(memory, "2020-09-01", reversal := story("ABCD", "WXYZ", -1)) == [reversal]
    assert told(memory, "2021-06-01", first) == [first]


def test_a_lesser_change_waits_a_week_and_a_leading_one_does_not():
    memory, first, lesser, leading = Memory(), story("AB", "CD"), story("EF", "GH"), story("IJ", "KL")
    told(memory, "2020-01-06", first)
    assert told(memory, "2020-01-07", first, lesser) == []
    assert told(memory, "2020-01-08", leading, first, lesser) == [leading]
    assert told(memory, "2020-01-15", leading, first, lesser) == [lesser]
