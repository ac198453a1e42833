"""The provider of each kind of shaking."""

from scenarios.models import Run, Scenario
from scenarios.shaking.base import ShakingKind
from scenarios.shaking.detailed import Detailed
from scenarios.shaking.earthquake import RealEarthquake
from scenarios.shaking.fault import OneFault
from scenarios.shaking.imported import Imported
from scenarios.shaking.maximum import Maximum

SHAKING_KINDS: dict[str, ShakingKind] = {
    kind.name: kind for kind in (OneFault(), RealEarthquake(), Maximum(), Detailed(), Imported())
}


def kind_of(subject: Run | Scenario) -> ShakingKind:
    """The provider of a run's, or a scenario's, kind of shaking."""
    return SHAKING_KINDS[subject.kind]
