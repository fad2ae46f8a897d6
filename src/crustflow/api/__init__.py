"""What `import crustflow` offers. It calls the same code as the workflow's rules."""
