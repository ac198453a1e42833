"""From a change in an earthquake's telegrams to a frozen, numbered report.

`asking` queues a report in the transaction that stored the telegram, and `computing` finishes it.
"""
