"""What a run leaves on disk: its journal, its inputs and its result."""
