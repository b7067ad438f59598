"""The calls into solver libraries. Each file also runs in a child process, and imports little to start quickly."""
