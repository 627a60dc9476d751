"""Being here puts this folder, and so `support`, on the import path."""
