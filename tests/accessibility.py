"""What axe-core finds on a page."""

from axe_playwright_python.sync_playwright import Axe


def serious_faults(page, within=None):
    """A line for each element with a serious or critical fault: the rule, the element, and why."""
    # Without `preload`, axe fetches no style sheet, which a page from a disk may not do.
    found = Axe().run(page, within, options={"resultTypes": ["violations"], "preload": False})
    return [
        f"{rule['id']}: {node['html'][:160]} {' '.join(node['failureSummary'].split())[:240]}"
        for rule in found.response["violations"]
        for node in rule["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
