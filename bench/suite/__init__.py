"""Talweg timed beside its peers. Start it with bench/run."""
