class Twins:
    """Gives two rigs the same inputs. They have to send the same bytes and set the same levels."""

    def __init__(self, profile, first, second):
        self._rigs, self._outputs = (first, second), profile.pins.outputs()
        self.step_seconds, self.level = first.step_seconds, first.level

    def step(self, inputs):
        sent, others = (rig.step(inputs) for rig in self._rigs)
        assert sent == others, f"{sent.hex(' ')} is not\n{others.hex(' ')}"
        for pin in self._outputs:  # a chip's floats have single precision
            assert abs(self._rigs[0].level(pin) - self._rigs[1].level(pin)) < 1e-6, pin
        return sent

    def to_motors(self):
        sent, others = (rig.to_motors() for rig in self._rigs)
        assert sent == others
        return sent

    def set_input(self, pin, high):
        for rig in self._rigs:
            rig.set_input(pin, high)
