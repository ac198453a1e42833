"""Settings. What an office may change comes from the environment: see docs/operations.md."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any

import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured
from psycopg.conninfo import conninfo_to_dict

from config import cluster
from config.home import find_home, secret_key

django_stubs_ext.monkeypatch()


def _listed(variable: str) -> list[str]:
    return [item.strip() for item in os.environ.get(variable, "").split(",") if item.strip()]


def _number(variable: str, default: float) -> float:
    text = os.environ.get(variable, "").strip() or str(default)
    if not text.replace(".", "", 1).isdecimal():
        raise ImproperlyConfigured(f"{variable}={text}: 数値を指定してください / give a number")
    return float(text)


def _database(url: str) -> dict[str, Any]:
    options = conninfo_to_dict(url.replace("postgis://", "postgresql://", 1))
    names = {
        "NAME": "dbname",
        "USER": "user",
        "PASSWORD": "password",
        "HOST": "host",
        "PORT": "port",
    }
    return {name: options.pop(option, "") for name, option in names.items()} | {"OPTIONS": options}


HOME = find_home()
PRIVATE_CLUSTER = None if os.environ.get("DATABASE_URL") else cluster.Cluster(HOME)
DATABASES = {
    "default": {
        "ENGINE": "django.contrib.gis.db.backends.postgis",
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
        **_database(
            f"host={PRIVATE_CLUSTER.socket_folder} port={PRIVATE_CLUSTER.port}"
            f" user={cluster.NAME} dbname={cluster.NAME}"
            if PRIVATE_CLUSTER
            else os.environ["DATABASE_URL"]
        ),
    }
}
# An old system GDAL would follow links in a spatial reference, but it is never given a user's.
SILENCED_SYSTEM_CHECKS = ["gis.W001"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# The wave solver.
SOLVER_FOLDER = Path(os.environ.get("YUREMAP_SOLVER_FOLDER") or HOME / "solver").resolve()
SOLVER_THREADS = _number("YUREMAP_SOLVER_THREADS", 0)
SOLVER_MEMORY_GB = _number("YUREMAP_SOLVER_MEMORY_GB", 0)
CHECKPOINT_S = _number("YUREMAP_CHECKPOINT_S", 60)
MPI_COMMAND = os.environ.get("YUREMAP_MPI_COMMAND", "")

DEBUG = False
SECRET_KEY = os.environ.get("YUREMAP_SECRET_KEY") or secret_key(HOME)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *_listed("YUREMAP_ALLOWED_HOSTS")]
# Behind a proxy that speaks HTTPS and sets X-Forwarded-Proto.
HTTPS = os.environ.get("YUREMAP_HTTPS", "").lower() in ("1", "true", "yes")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = "subdomains" in _listed("YUREMAP_HSTS")
SECURE_HSTS_PRELOAD = "preload" in _listed("YUREMAP_HSTS")
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_REDIRECT_EXEMPT = [r"^health/?$"]
# Subdomains and preloading bind other sites of the prefecture, so they are the office's choice.
SILENCED_SYSTEM_CHECKS += ["security.W005", "security.W021"]
CSRF_FAILURE_VIEW = "config.proxy.refused_form"
ROOT_URLCONF = "config.urls"

INSTALLED_APPS = [
    "config",
    "scenarios",
    "stations",
    "ground",
    "imports",
    "core",
    "config.admin_app.YuremapAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.gis",
    "django.contrib.postgres",
    "leaflet",
    "procrastinate.contrib.django",
    "axes",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "rest_framework.authtoken",
]
MIDDLEWARE = [
    "config.proxy.public_host",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "config.middleware.chosen_language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "config.middleware.content_security_policy",
    "config.middleware.recorded_changes",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # a whole office may share one address
AXES_RESET_ON_SUCCESS = True
AXES_ENABLE_ADMIN = False
AXES_LOCKOUT_TEMPLATE = "config/locked_out.html"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

LANGUAGE_CODE = "ja"
LANGUAGES = [("ja", "日本語"), ("en", "English")]
LOCALE_PATHS = [Path(__file__).parent / "locale"]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = "Asia/Tokyo"
USE_TZ = True

# Served from the installed packages, so there is no collectstatic step to forget.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

DATA_UPLOAD_MAX_NUMBER_FILES = 1_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # a fault of 200 planes, or every municipality of Japan

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["core.api_policy.RolePermissions"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["imports.json_parser.ShallowJSONParser"],
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
        "rest_framework.filters.SearchFilter",
    ],
    "DEFAULT_PAGINATION_CLASS": "core.api_policy.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Yuremap API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": REST_FRAMEWORK["DEFAULT_PERMISSION_CLASSES"],
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"timed": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "timed"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "django.security": {"level": "WARNING"},  # why a form or a host name was refused
        "waitress.queue": {"level": "ERROR"},  # a screenful of tiles always queues briefly
    },
}

# Only a worker needs the tasks, and with them the code of every job.
PROCRASTINATE_AUTODISCOVER_MODULE_NAME = ""
PROCRASTINATE_IMPORT_PATHS = ["imports.tasks", "stations.tasks", "scenarios.tasks"]
