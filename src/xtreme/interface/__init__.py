"""What `import xtreme` offers, a module for each name."""
