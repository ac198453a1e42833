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
    "scenarios.comparison.page": "scenarios.pages.comparison",
    "scenarios.comparison.plots": "scenarios.pages.comparison_charts",
    "scenarios.damage.again": "scenarios.consequences.rerun",
    "scenarios.damage.exposure": "scenarios.consequences.exposure",
    "scenarios.damage.tables": "scenarios.consequences.tables",
    "scenarios.exports.report_blocks": "compat.report_blocks",
    "scenarios.exports.report_comparison": "compat.report_blocks",
    "scenarios.exports.report_damage": "compat.report_blocks",
    "scenarios.exports.report_waves": "compat.report_blocks",
    "scenarios.exports.tables": "scenarios.pages.tables",
    "scenarios.results.shipped_queries": "scenarios.shipped_queries",
    "scenarios.runs.again": "scenarios.runs.rerun",
    "scenarios.runs.cautions": "scenarios.runs.data_warnings",
    "scenarios.runs.correction": "scenarios.shaking.correction",
    "scenarios.runs.difference": "scenarios.pages.difference",
    "scenarios.runs.maximum": "scenarios.shaking.maximum",
    "scenarios.runs.page": "scenarios.pages.run",
    "scenarios.runs.station_values": "scenarios.shaking.station_values",
    "scenarios.runs.summaries": "scenarios.results.summaries",
    "scenarios.waves.account": "scenarios.waves.explanation",
    "scenarios.waves.again": "scenarios.waves.rerun",
    "scenarios.waves.charts": "scenarios.pages.wave_charts",
    "scenarios.waves.snapshot": "scenarios.waves.frozen",
    "scenarios.waves.tables": "scenarios.pages.wave_tables",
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
    "scenarios.damage.account": {"compat.replaced": "damage_cautions damage_steps"},
    "scenarios.damage.assess": {
        "compat.replaced": "Assessment assess",
        "scenarios.results.columns": "collapsed_in",
        "scenarios.results.summaries": "known",
    },
    "scenarios.damage.tables": {
        "scenarios.consequences.base": "DEFAULT_RETROFIT_PERCENT DamageTable"
    },
    "scenarios.exports.report_waves": {"compat.replaced": "limits_of_waves"},
    "scenarios.exports.tables": {"scenarios.exports.cells": "cell_table"},
    "scenarios.forms.scenario": {
        "scenarios.options": "NUMBERS",
        "scenarios.forms.settings": "setting_fields",
    },
    "scenarios.results.waves": {"compat.replaced": "store=store_waves"},
    "scenarios.results.write": {
        "compat.replaced": "store_facilities store_results store_sources store_stations",
        "scenarios.results.summaries": "figures totals",
    },
    "scenarios.runs.account": {"compat.replaced": "explain source_totals"},
    "scenarios.runs.cautions": {
        "scenarios.runs.data_warnings": "data_cautions=data_warnings "
        "sample_cautions=sample_warnings",
    },
    "scenarios.runs.cell_values": {
        "compat.replaced": "cell_values",
        "scenarios.results.summaries": "Values",
        "scenarios.shaking.relation": "as_columns",
    },
    "scenarios.runs.page": {"scenarios.pages.conditions": "conditions input_files"},
    "scenarios.runs.provenance": {
        "scenarios.results.origins": "files_of",
        "scenarios.runs.checksum": "decisive_waves input_checksum=shaking_checksum",
    },
    "scenarios.runs.sources": {
        "compat.replaced": "freeze_source",
        "scenarios.shaking.earthquake": "earthquake_cautions=earthquake_warnings",
    },
    "scenarios.runs.start": {"compat.replaced": "snapshot_of"},
    "scenarios.runs.station_values": {"compat.replaced": "store_first_stations"},
    "scenarios.runs.verify": {"scenarios.runs.differences": "TOLERANCE"},
    "scenarios.waves.account": {"scenarios.waves.explanation": "wave_cautions=wave_warnings"},
    "scenarios.waves.estimate": {"compat.replaced": "estimate_snapshot"},
    "scenarios.waves.inputs": {"scenarios.options": "WAVE_NUMBERS"},
    "scenarios.waves.snapshot": {"compat.replaced": "Points frozen_source"},
}

# Packages that are gone, though modules that were in them are listed above.
REMOVED_PACKAGES = ("imports.templatetags", "scenarios.damage")
