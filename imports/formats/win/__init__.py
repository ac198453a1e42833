"""WIN and WIN32, which both strong-motion records and microtremor surveys come in."""
