"""The product's settings, on a private cluster in a folder of the tests' own."""

import os
import tempfile

os.environ.pop("DATABASE_URL", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as config/cli.py does
os.environ["YUREMAP_HOME"] = tempfile.mkdtemp(prefix="yuremap-test-")

from config.settings import *  # noqa: F403

ALLOWED_HOSTS = ["testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test client would scan every static file
