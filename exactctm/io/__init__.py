"""Files: the readers, the writer and atomic saves."""
