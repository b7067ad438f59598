"""The languages that models are read from, a folder each, and what their readers share."""
