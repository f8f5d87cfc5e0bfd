"""Questions about a recording: the frame store, its summary, and who answers."""
