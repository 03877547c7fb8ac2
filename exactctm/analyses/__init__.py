"""One module for each question, with its public function and its result, which is plain data."""
