import pytest
from django.db import transaction

from tests.scenarios.studies.world import load_city


@pytest.fixture(scope="module")
def _city(django_db_setup, django_db_blocker):
    """Loaded once for a module, in a transaction that each test's own lies inside."""
    with django_db_blocker.unblock(), transaction.atomic():
        load_city()
        yield
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def city(_city, db):
    pass
