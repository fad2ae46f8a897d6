"""Events and picks come from one reader of QuakeML."""

import pytest

from crustflow.formats.events import read_events
from crustflow.relocation.files.picks import read_picks
from crustflow.runtime.errors import InputError

EVENT = """<event><origin><time><value>2011-03-11T05:46:24.12Z</value></time>
<latitude><value>38.3</value></latitude><longitude><value>142.4</value></longitude></origin>
<pick><time><value>2011-03-11T05:46:50Z</value></time><phaseHint>P</phaseHint>
<waveformID networkCode="IU" stationCode="MAJO"/></pick></event>"""
READERS = [read_events, lambda path: read_picks(path)[1]]


def written(folder, events=EVENT, before="", root="quakeml"):
    text = f"{before}<{root}><eventParameters>{events}</eventParameters></{root}>"
    (folder / "events.xml").write_text(text)
    return folder / "events.xml"


@pytest.mark.parametrize("read", READERS)
def test_an_event_with_no_identifier_is_named_for_its_time(tmp_path, read):
    assert read(written(tmp_path))["event_id"].tolist() == ["20110311T054624"]


def test_two_such_events_in_one_second_keep_their_own_picks(tmp_path):
    picks = read_picks(written(tmp_path, EVENT * 2))[0]
    assert picks["event_id"].tolist() == ["20110311T054624", "20110311T054624_1"]


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize(
    ("fault", "message"), [({"before": "<!DOCTYPE a>"}, "DOCTYPE"), ({"root": "html"}, "not valid")]
)
def test_other_xml_is_refused(tmp_path, read, fault, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, **fault))
