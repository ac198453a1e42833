import pytest

from stations.models import event_changed


@pytest.fixture
def announced():
    """The cause of each `event_changed`, as it is sent."""
    causes = []

    def listen(cause, **_others):
        causes.append(cause)

    event_changed.connect(listen)
    yield causes
    event_changed.disconnect(listen)
