"""The calls into solver libraries. Each file also runs alone in a child process, so imports none of ours."""
