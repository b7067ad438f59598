"""Expressions, the kernel terms they are lowered to, domains, errors and limits."""
