"""One run: its settings, its folder, its tracking and its report."""
