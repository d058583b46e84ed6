"""The functions that do what the commands do. `sheetwave` exports them."""
