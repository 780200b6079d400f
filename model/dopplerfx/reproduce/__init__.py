"""The paper's table and figures, measured again, with our methods and the bound beside them."""
