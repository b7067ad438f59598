"""Our own model file: its reader, its writer and its schema."""
