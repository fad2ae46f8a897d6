"""The test by which a download decides to fetch a station's next sensor."""

from crustflow.formats.waveforms import Segment
from crustflow.teleseisms.windows import check_samples, cut_window


def check_channel(segments: list[Segment], start_s: float, end_s: float) -> None:
    """Reject one channel's record if it is clipped, dead or broken between two times."""
    check_samples(cut_window(segments, start_s, end_s))
