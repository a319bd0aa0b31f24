"""Some radios show each frame that the tester sends twice. It was on the air only once."""

from dot11shall.frames.frame import Frame
from dot11shall.tester.trace import identity


class Echoes:
    def __init__(self) -> None:
        # For frames that look alike, the sequence numbers of those that have yet to show.
        self._awaited: dict[object, list[int | None]] = {}
        self._shown_as_written: set[object] = set()

    def expect(self, frame: Frame) -> None:
        self._awaited.setdefault((identity(frame), frame.retry), []).append(frame.sequence_control)

    def is_second(self, frame: Frame) -> bool:
        look, number = (identity(frame), frame.retry), frame.sequence_control
        if (awaited := self._awaited.get(look)) is None:
            return False
        if number in awaited:
            awaited.remove(number)
            self._shown_as_written.add((look, number))
            return False
        if not awaited or (look, number) in self._shown_as_written:
            return True
        del awaited[0]  # the radio has numbered it anew
        return False
