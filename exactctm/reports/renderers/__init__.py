"""One renderer of the block tree for each kind of output. Each module has a function `render(report)`."""
