"""An artist that draws nothing, but refits the text when its figure changes size."""

from collections.abc import Callable

from matplotlib.artist import Artist


class Refitter(Artist):
    def __init__(self, refit: Callable[[], None]) -> None:
        super().__init__()
        self._refit = refit
        self.set(zorder=-1e9, clip_on=False)

    def get_tightbbox(self, renderer: object = None) -> None:
        self._refit()

    def draw(self, renderer: object) -> None:
        self._refit()
