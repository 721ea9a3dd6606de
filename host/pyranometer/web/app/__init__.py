"""The app: the whole job in a browser. It calls the same operations as the commands, and holds no rule."""
