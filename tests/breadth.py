"""How widely the tests try: on a sample of each sweep, or with `--all` (as in CI) on all of it."""

import os

VARIABLE = "YUREMAP_TEST_ALL"  # so that a test's own processes know too


def tries_all():
    return bool(os.environ.get(VARIABLE) or os.environ.get("CI"))


def every(step, cases):
    """One case in so many, or all of them."""
    return list(cases)[:: 1 if tries_all() else step]


def examples(count):
    """The number of random cases to try: a quarter of these, or all."""
    return count if tries_all() else max(count // 4, min(count, 3))
