"""The app's pages: a module for each journey, with its page and the actions of its forms."""
