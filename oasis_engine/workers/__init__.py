"""Reading and solving run in processes that can be killed. Terms never leave them."""
