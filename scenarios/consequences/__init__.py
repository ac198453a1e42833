"""What shaking does to people, buildings and facilities.

Each consequence is one module here that calls `register`. All are imported as the app starts.
"""
