"""The licences and notices of everything that a bundle carries."""
