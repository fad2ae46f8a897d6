"""The test for a low-velocity layer in the upper crust."""
