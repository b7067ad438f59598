"""The calls into solver libraries. Each also runs in a child process, so it imports little."""
