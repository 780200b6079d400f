"""Helpers that know nothing of Doppler: checks, files, templates and progress bars."""
