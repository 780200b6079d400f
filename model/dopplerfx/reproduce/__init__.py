"""The paper's table and figures, measured again, with `refined` and the bound beside them."""
