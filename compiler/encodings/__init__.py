"""How each kind of constraint becomes a penalty over bits."""
