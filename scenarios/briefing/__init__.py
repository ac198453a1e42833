"""The briefing on a first-hour report: one description, set as a screen, an A4 page and a mail.

It reads only what the report and its run froze, so an earlier briefing stays as it was.
"""
