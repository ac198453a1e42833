"""The one table of names that have moved since a release. compat/finder.py serves it."""

# Old module: the new one, which has all its names but those listed in MOVED_NAMES.
MOVED_MODULES = {
    "ground.array_columns": "core.array_columns",
    "ground.figures": "core.charts",
    "ground.maps.tiles": "core.tiles",
    "imports.console": "core.console",
    "imports.drafts": "core.drafts",
    "imports.excel": "core.excel",
    "imports.job_admin": "core.job_admin",
    "imports.jobs": "core.jobs",
    "imports.keeping": "imports.file_store",
    "imports.kinds": "imports.registry",
    "imports.language": "core.language",
    "imports.pages": "core.pages",
    "imports.templatetags.stored_text": "core.templatetags.stored_text",
    "scenarios.api.base": "core.api",
    "scenarios.api.policy": "core.api_policy",
    "scenarios.api.surveys": "stations.api.surveys",
    "scenarios.api.urls": "config.api_urls",
}

# Old module: each new module, with the names that went there. "old=new" is one that was renamed.
MOVED_NAMES = {
    "ground.maps.scales": {
        "core.scales": "DIVERGING NO_DATA NO_RESULT Scale UNKNOWN_COLOUR categories stepped",
    },
    "imports.console": {"imports.fields": "named"},
    "imports.formats.boreholes.mlit": {"imports.formats.xml_tree": "is_xml"},
    "imports.formats.microtremor.win": {"imports.formats.win.channels": "channel_table"},
    "imports.history": {"core.history": "act_as acting_as"},
    "imports.models": {"core.models": "Job"},
    "imports.pages": {"imports.fields": "position_in"},
    "scenarios.api.catalogue": {
        "compat.replaced": "LISTINGS",
        "ground.api": "LayerSerializer",
    },
    "scenarios.api.jobs": {
        "core.api": "JOB_FIELDS JobSerializer UploadField form_errors",
        "imports.api": "ImportSerializer Imports UploadSerializer",
    },
}

# Packages that are gone, though modules that were in them are listed above.
REMOVED_PACKAGES = ("imports.templatetags",)
