"""Counting and sampling: structure first, then a diagram, enumeration or an outside counter."""
