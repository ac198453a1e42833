"""JMA's telegrams: taking them in, placing their stations, and keeping their earthquakes."""
