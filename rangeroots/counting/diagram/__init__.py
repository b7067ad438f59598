"""Counting by compilation: the dynamic program that a person would write, derived from the kernel terms."""
