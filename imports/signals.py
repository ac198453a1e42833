"""What other apps may listen for."""

from django.dispatch import Signal

# Sent once an import has committed, with the names of its `kinds`. A receiver's failure is logged.
data_imported = Signal()
