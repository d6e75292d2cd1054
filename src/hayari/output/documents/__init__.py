"""One module for each kind of result, saying how it is presented."""
