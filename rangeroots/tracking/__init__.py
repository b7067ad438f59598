"""What conditions remember while their variables take values one after another: the states of a diagram."""
