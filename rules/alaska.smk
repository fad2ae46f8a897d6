# Alaska.
