"""`[fit]`: how far a fitted scenario still matches its counts. A fit writes it."""

from collections.abc import Iterable, Iterator

from hayari.messages import say
from hayari.scenario.section import Section


class Fitted(Section):
    fits_badly: bool = False
    changed: tuple[str, ...] = ()
    """The keys that the fit rested on, and that have been set anew since."""

    def changing(self, keys: Iterable[str]) -> "Fitted":
        changed = tuple(dict.fromkeys([*self.changed, *keys]))
        return self if changed == self.changed else self.model_copy(update={"changed": changed})

    def warnings(self) -> Iterator[str]:
        if self.fits_badly:
            yield say(
                "This scenario comes from a fit that missed the counts badly, so its figures may "
                "be far out. Fit it again first: if transmission changed, add --free drift."
            )
        if self.changed:
            yield say(
                "Changing {keys} after the fit rewrites the past too, so the scenario may no "
                "longer match the counts. To change only the future, add a measure with from_day.",
                keys=self.changed,
            )
